package io.earmark.cdi.internal.check;

import io.earmark.cdi.internal.plan.BeanClass;
import io.earmark.cdi.internal.plan.Declared;
import io.earmark.cdi.internal.plan.Marks;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The methods that can never start in a transaction, as far as their annotations tell. */
final class Demarcation {

  static final String MESSAGE_DRIVEN = "jakarta.ejb.MessageDriven";

  private static final String ATTRIBUTE = "jakarta.ejb.TransactionAttribute";
  private static final String TRANSACTIONAL = "jakarta.transaction.Transactional";
  private static final Set<String> WITHOUT = Set.of("NEVER", "NOT_SUPPORTED");
  private static final Set<String> STARTING = Set.of("REQUIRED", "REQUIRES_NEW");

  private static final String NONE = "not @Transactional";

  private Demarcation() {}

  /** Why a method never has a transaction, and the remedy. */
  static Optional<String> obstacle(BeanClass bean, Method method, boolean enterprise) {
    if (Marks.value(bean.type(), "jakarta.ejb.TransactionManagement").equals(Optional.of("BEAN"))) {
      return Optional.of(
          "the bean manages its own transactions, so the method starts without one. Let the"
              + " container manage them, or call Earmark after UserTransaction.begin().");
    }
    // An EJB's class-level attribute serves only the methods that this very class declares.
    String attribute =
        enterprise
            ? Marks.value(method, ATTRIBUTE)
                .or(() -> Marks.value(method.getDeclaringClass(), ATTRIBUTE))
                .orElse("REQUIRED")
            : Marks.value(method, TRANSACTIONAL)
                .or(() -> Marks.value(bean.type(), TRANSACTIONAL))
                .orElse(NONE);
    if (!Declared.of(bean, method).attempts().isEmpty()) {
      return ofRetries(attribute, enterprise);
    }
    if (WITHOUT.contains(attribute)) {
      return Optional.of(
          "the method is %s, so it never has a transaction. Make it REQUIRED, REQUIRES_NEW or MANDATORY."
              .formatted(attribute));
    }
    if (!STARTING.contains(attribute) && hasNoCaller(bean, method)) {
      return Optional.of(
          "the method is %s, and no caller's transaction reaches it. Make it REQUIRES_NEW."
              .formatted(attribute));
    }
    return Optional.empty();
  }

  /** {@code @Multiversion} must start the transaction itself. */
  private static Optional<String> ofRetries(String attribute, boolean enterprise) {
    if (WITHOUT.contains(attribute) || attribute.equals("SUPPORTS") || attribute.equals(NONE)) {
      return Optional.empty();
    }
    return Optional.of(
        "the method is %s, so it starts in a transaction that cannot be repeated. Make it %s(SUPPORTS), or NOT_SUPPORTED if it must never join its caller's."
            .formatted(attribute, enterprise ? "@TransactionAttribute" : "@Transactional"));
  }

  static boolean isTimer(Method method) {
    return Marks.has(
        method, "jakarta.ejb.Timeout", "jakarta.ejb.Schedule", "jakarta.ejb.Schedules");
  }

  private static boolean hasNoCaller(BeanClass bean, Method method) {
    String[] asynchronous = {
      "jakarta.ejb.Asynchronous", "jakarta.enterprise.concurrent.Asynchronous"
    };
    return isTimer(method)
        || Marks.has(bean.type(), MESSAGE_DRIVEN)
        || Marks.has(method, asynchronous)
        || Marks.has(method.getDeclaringClass(), asynchronous)
        || Stream.of(method.getParameters())
            .anyMatch(parameter -> Marks.has(parameter, "jakarta.enterprise.event.ObservesAsync"));
  }
}
