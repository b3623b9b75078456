package io.earmark.jpa.internal;

import io.earmark.RefusedException;
import jakarta.annotation.Priority;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import jakarta.persistence.PersistenceException;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Takes the holds, and writes multiversion entities, as a transaction's outermost bean method
 * returns. Left to the container's flush at commit, a refusal would reach the caller as a rollback,
 * without its figures.
 */
@Interceptor
@HoldsOnReturn
// Just inside @Transactional, which is at 200.
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 205)
public class HoldInterceptor implements Serializable {

  private static final long serialVersionUID = 1L;

  private transient volatile @Nullable TransactionSynchronizationRegistry found;

  /** The container calls this. */
  public HoldInterceptor() {}

  @AroundInvoke
  Object holdOnReturn(InvocationContext call) throws Exception {
    TransactionSynchronizationRegistry registry = registry();
    if (registry.getTransactionStatus() != Status.STATUS_ACTIVE
        || Boolean.TRUE.equals(registry.getResource(HoldInterceptor.class))) {
      return proceed(call);
    }
    registry.putResource(HoldInterceptor.class, true);
    try {
      Object result = proceed(call);
      if (registry.getTransactionStatus() == Status.STATUS_ACTIVE) {
        Pending.hold(registry);
      }
      return result;
    } finally {
      if (registry.getTransactionStatus() == Status.STATUS_ACTIVE) {
        registry.putResource(HoldInterceptor.class, false);
      }
    }
  }

  /** A query wraps whatever the flush before it throws. */
  private static Object proceed(InvocationContext call) throws Exception {
    try {
      return call.proceed();
    } catch (PersistenceException e) {
      throw e.getCause() instanceof RefusedException refusal ? refusal : e;
    }
  }

  private TransactionSynchronizationRegistry registry() {
    TransactionSynchronizationRegistry registry = found;
    if (registry == null) {
      registry = Settings.registry(null);
      found = registry;
    }
    return registry;
  }
}
