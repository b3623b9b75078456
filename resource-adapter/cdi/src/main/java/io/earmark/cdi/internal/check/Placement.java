package io.earmark.cdi.internal.check;

import io.earmark.cdi.internal.plan.BeanClass;
import io.earmark.cdi.internal.plan.Declared;
import io.earmark.cdi.internal.plan.Marks;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Optional;

/** The places in a bean that an interceptor does not reach. */
final class Placement {

  private Placement() {}

  /** Whether an author would expect an annotation to apply to this method. */
  static boolean isMeant(BeanClass bean, Method method, boolean enterprise) {
    if (!Declared.on(method).isEmpty()) {
      return !method.getDeclaringClass().isInterface();
    }
    int modifiers = method.getModifiers();
    boolean visible = enterprise ? Modifier.isPublic(modifiers) : !Modifier.isPrivate(modifiers);
    return (visible || Demarcation.isTimer(method))
        && !Modifier.isStatic(modifiers)
        && !Declared.of(bean, method).isEmpty();
  }

  /** Whether the audit is sure to refuse this class for a {@code final}, whatever bean it is. */
  static boolean hasFinal(BeanClass bean) {
    return bean.methods().stream()
        .filter(method -> isFinal(bean, method) && bean.implementation(method).equals(method))
        .anyMatch(method -> isMeant(bean, method, true) && isMeant(bean, method, false));
  }

  private static boolean isFinal(BeanClass bean, Method method) {
    return Modifier.isFinal(method.getModifiers() | bean.type().getModifiers());
  }

  /** Why calls of a method are not intercepted, and the remedy. */
  static Optional<String> obstacle(BeanClass bean, Method method, boolean enterprise) {
    int modifiers = method.getModifiers();
    String why = null;
    if (Modifier.isStatic(modifiers)) {
      why = "the method is static. Make it an instance method.";
    } else if (Modifier.isPrivate(modifiers)) {
      why = "the method is private. Make it public, and call it from another bean.";
    } else if (isFinal(bean, method)) {
      why = "the method or its class is final. Remove \"final\".";
    } else if (Declared.isCallback(method) || Declared.isOfObject(method)) {
      why = "this is not a business method. Move the work to a method of another bean.";
    } else if (enterprise && !Modifier.isPublic(modifiers)) {
      why = "only an enterprise bean's public methods are business methods. Make it public.";
    } else if (Marks.has(method, "jakarta.interceptor.ExcludeClassInterceptors")
        && Declared.on(method).isEmpty()) {
      why = "the method has @ExcludeClassInterceptors. Annotate the methods, not the class.";
    }
    return Optional.ofNullable(why);
  }

  /** Java drops a method's annotations when it is overridden, without a word. */
  static Optional<String> ofOverridden(BeanClass bean, Method overridden) {
    Declared had = Declared.on(overridden);
    Method override = bean.implementation(overridden);
    Declared has = Declared.of(bean, override);
    Declared lost =
        new Declared(
            has.quotas().isEmpty() ? had.quotas() : List.of(),
            has.roles().isEmpty() ? had.roles() : List.of(), has.attempts().isEmpty() ? had.attempts() : List.of());
    if (lost.isEmpty() || overridden.getDeclaringClass().isInterface()) {
      return Optional.empty();
    }
    return Optional.of(
        "%s can have no effect: %s overrides the method. Annotate the override too."
            .formatted(lost.describe(), override.getDeclaringClass().getSimpleName()));
  }
}
