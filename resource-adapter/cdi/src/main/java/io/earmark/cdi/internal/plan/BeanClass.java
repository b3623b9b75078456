package io.earmark.cdi.internal.plan;

import io.earmark.cdi.internal.expression.StaticType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A class, with all that it inherits.
 *
 * @param type the class as its author wrote it
 */
public record BeanClass(Class<?> type) {

  /** The class that the container made this subclass of, to intercept it; otherwise the same. */
  public static BeanClass behind(Class<?> target) {
    return target.isSynthetic() || target.getName().contains("$$")
        ? behind(target.getSuperclass())
        : new BeanClass(target);
  }

  /** The class and its superclasses, nearest first, and then its interfaces. */
  public List<Class<?>> lineage() {
    List<Class<?>> all = new ArrayList<>();
    for (Class<?> c = type; c != null && c != Object.class; c = c.getSuperclass()) {
      all.add(c);
    }
    Set<Class<?>> interfaces = new LinkedHashSet<>();
    all.forEach(c -> addInterfaces(c, interfaces));
    all.addAll(interfaces);
    return all;
  }

  private static void addInterfaces(Class<?> of, Set<Class<?>> found) {
    for (Class<?> parent : of.getInterfaces()) {
      found.add(parent);
      addInterfaces(parent, found);
    }
  }

  /** The methods of its lineage, overridden ones too, but none that the compiler made up. */
  public List<Method> methods() {
    return lineage().stream()
        .flatMap(
            c -> Stream.of(c.getDeclaredMethods()).sorted(Comparator.comparing(Method::toString)))
        .filter(method -> !method.isSynthetic())
        .toList();
  }

  /** The method that runs when this one, which may be a bridge or overridden, is called. */
  public Method implementation(Method called) {
    if (Modifier.isPrivate(called.getModifiers()) || Modifier.isStatic(called.getModifiers())) {
      return called;
    }
    List<Method> namesakes =
        methods().stream().filter(method -> method.getName().equals(called.getName())).toList();
    List<Class<?>> erased = List.of(called.getParameterTypes());
    List<Class<?>> signature =
        namesakes.stream()
            .filter(method -> List.of(method.getParameterTypes()).equals(erased))
            .findFirst()
            .map(this::signature)
            .orElse(erased);
    return namesakes.stream()
        .filter(method -> signature(method).equals(signature))
        .findFirst()
        .orElse(called);
  }

  private List<Class<?>> signature(Method method) {
    return Stream.of(method.getGenericParameterTypes())
        .<Class<?>>map(t -> StaticType.of(type).resolve(t, method.getDeclaringClass()).raw())
        .toList();
  }

  /** One of its methods, as messages name it. */
  public String name(Method method) {
    Class<?> author = method.getDeclaringClass();
    return Stream.of(method.getParameterTypes())
            .map(Class::getSimpleName)
            .collect(Collectors.joining(", ", type.getName() + "." + method.getName() + "(", ")"))
        + (author == type ? "" : ", from " + author.getSimpleName());
  }
}
