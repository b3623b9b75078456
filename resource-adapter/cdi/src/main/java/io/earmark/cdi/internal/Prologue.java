package io.earmark.cdi.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cdi.internal.plan.BeanClass;
import io.earmark.cdi.internal.plan.Plan;
import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What happens before an annotated method. Interceptors are passivated; this is not. */
@ApplicationScoped
class Prologue {

  private final Map<Site, Plan> plans = new ConcurrentHashMap<>();

  @Inject private Earmark earmark;
  @Resource private TransactionSynchronizationRegistry transactions;

  Plan plan(Class<?> target, Method method) {
    return plans.computeIfAbsent(
        new Site(target, method), site -> Plan.ofCall(BeanClass.behind(target), method));
  }

  boolean inTransaction() {
    int status = transactions.getTransactionStatus();
    return status != Status.STATUS_NO_TRANSACTION && status != Status.STATUS_COMMITTED;
  }

  void run(Plan plan, @Nullable Object[] arguments) {
    if (plan.isEmpty()) {
      return;
    }
    // Earmark would refuse too, but is not asked about an empty order, and cannot name the method.
    if (!inTransaction()) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          plan.site()
              + " was called without a transaction, which @Quota and @TransactionRole need."
              + " Call it in one, or make it REQUIRED (on a CDI bean, add @Transactional).");
    }
    plan.apply(earmark, arguments);
  }

  private record Site(Class<?> target, Method method) {}
}
