package io.earmark.cdi.internal.check;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.cdi.internal.Earmarked;
import io.earmark.cdi.internal.plan.BeanClass;
import io.earmark.cdi.internal.plan.Marks;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.AfterDeploymentValidation;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.ProcessManagedBean;
import jakarta.enterprise.inject.spi.ProcessSessionBean;
import jakarta.enterprise.inject.spi.WithAnnotations;
import jakarta.enterprise.inject.spi.configurator.AnnotatedTypeConfigurator;
import java.lang.annotation.Annotation;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Learns from CDI which classes are beans, and fails the deployment if the audit finds a fault. */
public class EarmarkExtension implements Extension {

  // The container may discover types on several threads.
  private final Set<Class<?>> discovered = ConcurrentHashMap.newKeySet();
  private final Set<Class<?>> managed = ConcurrentHashMap.newKeySet();
  private final Set<Class<?>> enterprise = ConcurrentHashMap.newKeySet();

  void discover(@Observes ProcessAnnotatedType<?> event) {
    Class<?> type = event.getAnnotatedType().getJavaClass();
    discovered.add(type);
    // These are intercepted, but are not beans to CDI.
    if (Marks.has(type, Demarcation.MESSAGE_DRIVEN)) {
      enterprise.add(type);
    }
  }

  /** Or the container would stop at the first such class, before the audit could list them all. */
  void unbindFinal(@Observes @WithAnnotations(Earmarked.class) ProcessAnnotatedType<?> event) {
    if (Placement.hasFinal(new BeanClass(event.getAnnotatedType().getJavaClass()))) {
      AnnotatedTypeConfigurator<?> type = event.configureAnnotatedType();
      type.remove(EarmarkExtension::isOurs);
      type.methods().forEach(method -> method.remove(EarmarkExtension::isOurs));
    }
  }

  private static boolean isOurs(Annotation annotation) {
    return annotation.annotationType().isAnnotationPresent(Earmarked.class);
  }

  void bean(@Observes ProcessManagedBean<?> event) {
    (event instanceof ProcessSessionBean ? enterprise : managed)
        .add(event.getAnnotatedBeanClass().getJavaClass());
  }

  void audit(@Observes AfterDeploymentValidation event, BeanManager container) {
    Map<Class<?>, Boolean> beans = new HashMap<>();
    managed.forEach(type -> beans.put(type, false));
    enterprise.forEach(type -> beans.put(type, true));
    Set<Class<?>> known = new HashSet<>(discovered);
    known.addAll(beans.keySet());

    Audit audit = new Audit();
    beans.forEach(audit::bean);
    Archives.around(known).annotated().forEach(audit::other);
    try {
      audit.conclude(() -> container.createInstance().select(Earmark.class).get());
    } catch (EarmarkException e) {
      event.addDeploymentProblem(e);
    }
    discovered.clear();
    managed.clear();
    enterprise.clear();
  }
}
