package io.earmark.jpa.internal;

import io.earmark.EarmarkException;
import io.earmark.jpa.Escrowed;
import io.earmark.jpa.Multiversion;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.AfterDeploymentValidation;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.WithAnnotations;
import jakarta.enterprise.util.AnnotationLiteral;
import jakarta.interceptor.Interceptor;
import jakarta.transaction.Transactional;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Adds the interceptor to transactional beans, and fails a deployment in which an annotation would
 * have no effect. It must load where EclipseLink is not visible, to say so.
 */
public class EscrowExtension implements Extension {

  private static final class Binding extends AnnotationLiteral<HoldsOnReturn> {
    private static final long serialVersionUID = 1L;
  }

  private final Set<Class<?>> classes = ConcurrentHashMap.newKeySet();

  /** The container calls this. */
  public EscrowExtension() {}

  void note(
      @Observes @WithAnnotations({Escrowed.class, Multiversion.class})
          ProcessAnnotatedType<?> event) {
    classes.add(event.getAnnotatedType().getJavaClass());
  }

  <T> void intercept(@Observes ProcessAnnotatedType<T> event) {
    var type = event.getAnnotatedType();
    if (type.isAnnotationPresent(Interceptor.class)) {
      return;
    }
    if (isTransactional(type)) {
      event.configureAnnotatedType().add(new Binding());
    } else if (type.getMethods().stream().anyMatch(EscrowExtension::isTransactional)) {
      event
          .configureAnnotatedType()
          .filterMethods(EscrowExtension::isTransactional)
          .forEach(method -> method.add(new Binding()));
    }
  }

  private static boolean isTransactional(Annotated element) {
    return element.getAnnotations().stream().anyMatch(a -> startsTransaction(a.annotationType()));
  }

  /** By name, since there may be no enterprise beans. A stereotype counts too. */
  private static boolean startsTransaction(Class<?> annotation) {
    return annotation == Transactional.class
        || annotation.isAnnotationPresent(Transactional.class)
        || Set.of("jakarta.ejb.Stateless", "jakarta.ejb.Stateful", "jakarta.ejb.Singleton")
            .contains(annotation.getName());
  }

  void check(@Observes AfterDeploymentValidation event) {
    try {
      classes.addAll(Archives.classes(Thread.currentThread().getContextClassLoader()));
      requireEffect(classes);
    } catch (EarmarkException e) {
      event.addDeploymentProblem(e);
    }
  }

  static void requireEffect(Collection<Class<?>> classes) {
    Set<Marked> idle = new HashSet<>();
    Set<String> idleEntities = new HashSet<>();
    for (Class<?> type : classes) {
      idle.addAll(Marked.in(type));
      if (type.isAnnotationPresent(Multiversion.class)) {
        idleEntities.add(type.getName());
      }
    }
    idle.forEach(Marked::requireExactNumber);
    String remedy =
        "no persistence unit on EclipseLink has its class. List the class in a unit"
            + " whose provider is EclipseLink, or remove the annotation.";
    try {
      Class.forName("org.eclipse.persistence.mappings.DatabaseMapping");
      Deployment.check(idle, idleEntities);
    } catch (ClassNotFoundException e) {
      remedy =
          "the application cannot see EclipseLink, which must be its provider. On Liberty,"
              + " add apiTypeVisibility=\"+third-party\" to its <classloader>. On WildFly,"
              + " name it as the <provider> in persistence.xml.";
    }
    if (!idle.isEmpty()) {
      throw Collections.min(idle, Comparator.comparing(Marked::name)).mistake(remedy);
    }
    if (!idleEntities.isEmpty()) {
      throw Marked.onEntity(Collections.min(idleEntities), remedy);
    }
  }
}
