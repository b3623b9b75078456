package io.earmark.cdi.internal.plan;

import jakarta.enterprise.inject.Stereotype;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Finds annotations as CDI does. The platform's are found by name, because a server may run without
 * the features that define them.
 */
public final class Marks {

  private Marks() {}

  /** Whether annotations on this type pass to whatever it annotates. */
  public static boolean isCarrier(Class<?> type) {
    return type.isAnnotationPresent(Stereotype.class)
        || type.isAnnotationPresent(InterceptorBinding.class);
  }

  /** Whether an element has any of these annotations, itself or through a stereotype. */
  public static boolean has(AnnotatedElement element, String... names) {
    return Stream.of(names).anyMatch(name -> find(element, name).isPresent());
  }

  /** The {@code value} of an annotation, as text. */
  public static Optional<String> value(AnnotatedElement element, String name) {
    return find(element, name).map(Marks::valueOf);
  }

  /** Those on the element itself, or else all that its stereotypes and bindings bring. */
  static <A extends Annotation> List<A> all(AnnotatedElement element, Class<A> type) {
    List<A> own = List.of(element.getAnnotationsByType(type));
    return own.isEmpty()
        ? carriers(element).stream().flatMap(c -> Stream.of(c.getAnnotationsByType(type))).toList()
        : own;
  }

  private static Optional<Annotation> find(AnnotatedElement element, String name) {
    return Stream.concat(Stream.of(element), carriers(element).stream())
        .flatMap(place -> Stream.of(place.getAnnotations()))
        .filter(annotation -> annotation.annotationType().getName().equals(name))
        .findFirst();
  }

  private static Set<Class<?>> carriers(AnnotatedElement element) {
    Set<Class<?>> found = new LinkedHashSet<>();
    addCarriers(element, found);
    return found;
  }

  private static void addCarriers(AnnotatedElement element, Set<Class<?>> found) {
    for (Annotation annotation : element.getAnnotations()) {
      if (isCarrier(annotation.annotationType()) && found.add(annotation.annotationType())) {
        addCarriers(annotation.annotationType(), found);
      }
    }
  }

  private static String valueOf(Annotation annotation) {
    try {
      return String.valueOf(annotation.annotationType().getMethod("value").invoke(annotation));
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
