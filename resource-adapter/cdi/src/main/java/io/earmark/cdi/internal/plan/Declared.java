package io.earmark.cdi.internal.plan;

import io.earmark.cdi.Multiversion;
import java.util.stream.Collectors;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.Stream;

/**
 * The annotations that apply somewhere.
 *
 * @param quotas in the order written
 * @param roles more than one only if stereotypes disagree
 * @param attempts of {@code @Multiversion}; likewise
 */
public record Declared(List<Quota> quotas, List<String> roles, List<Integer> attempts) {

  /** Those of one class or one method. */
  public static Declared on(AnnotatedElement element) {
    return new Declared(
        Marks.all(element, Quota.class),
        Marks.all(element, TransactionRole.class).stream()
            .map(TransactionRole::value)
            .distinct().toList(), Marks.all(element, Multiversion.class).stream().map(Multiversion::attempts).distinct().toList());
  }

  /** Of each kind, the method's own, or else its bean's. */
  public static Declared of(BeanClass bean, Method method) {
    Declared own = on(method);
    if (isCallback(method) || isOfObject(method)) {
      return own;
    }
    Declared shared = on(bean.type());
    return new Declared(
        own.quotas.isEmpty() ? shared.quotas : own.quotas,
        own.roles.isEmpty() ? shared.roles : own.roles, own.attempts.isEmpty() ? shared.attempts : own.attempts);
  }

  /** Whether the container calls this method without the interceptors of business methods. */
  public static boolean isCallback(Method method) {
    return Marks.has(
        method,
        "jakarta.annotation.PostConstruct",
        "jakarta.annotation.PreDestroy",
        "jakarta.annotation.Resource",
        "jakarta.ejb.AfterBegin",
        "jakarta.ejb.AfterCompletion",
        "jakarta.ejb.BeforeCompletion",
        "jakarta.ejb.EJB",
        "jakarta.ejb.PostActivate",
        "jakarta.ejb.PrePassivate",
        "jakarta.inject.Inject",
        "jakarta.interceptor.AroundInvoke",
        "jakarta.interceptor.AroundTimeout",
        "jakarta.persistence.PersistenceContext",
        "jakarta.persistence.PersistenceUnit");
  }

  /** Whether this is {@code toString} or the like, which nobody expects to need a transaction. */
  public static boolean isOfObject(Method method) {
    return Stream.of(Object.class.getDeclaredMethods())
        .anyMatch(
            original ->
                original.getName().equals(method.getName())
                    && List.of(original.getParameterTypes())
                        .equals(List.of(method.getParameterTypes())));
  }

  /** Whether there are none. */
  public boolean isEmpty() {
    return quotas.isEmpty() && roles.isEmpty() && attempts.isEmpty();
  }

  /** Their names, for a message. */
  public String describe() {
    return Stream.of(quotas.isEmpty() ? "" : "@Quota", roles.isEmpty() ? "" : "@TransactionRole", attempts.isEmpty() ? "" : "@Multiversion").filter(name -> !name.isEmpty()).collect(Collectors.joining(" and "));
  }
}
