package io.earmark.jpa.internal;

import jakarta.annotation.Priority;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Takes the holds as a transaction's outermost bean method returns. Left to the container's flush
 * at commit, a refusal would reach the caller as a rollback, without its figures.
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
      return call.proceed();
    }
    registry.putResource(HoldInterceptor.class, true);
    try {
      Object result = call.proceed();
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

  private TransactionSynchronizationRegistry registry() {
    TransactionSynchronizationRegistry registry = found;
    if (registry == null) {
      registry = Settings.registry(null);
      found = registry;
    }
    return registry;
  }
}
