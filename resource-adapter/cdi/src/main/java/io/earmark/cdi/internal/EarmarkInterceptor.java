package io.earmark.cdi.internal;

import io.earmark.cdi.internal.plan.Plan;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Applies a method's annotations.
 *
 * <p>Its priority puts it inside {@code @Transactional}, and inside the application's interceptors,
 * which may turn a caller away or change the arguments.
 */
@Earmarked
@Interceptor
@Priority(Interceptor.Priority.LIBRARY_AFTER)
public class EarmarkInterceptor implements Serializable {

  private static final long serialVersionUID = 1L;

  @Inject private Prologue prologue;
  @Inject private Attempts attempts;

  @AroundInvoke
  @Nullable Object aroundInvoke(InvocationContext call) throws Exception {
    Plan plan = prologue.plan(call.getTarget().getClass(), call.getMethod());
    Callable<?> work =
        () -> {
          prologue.run(plan, call.getParameters());
          return call.proceed();
        };
    // No second interceptor retries: on an enterprise bean, Liberty would skip this one next time.
    return plan.attempts() == 0 || prologue.inTransaction()
        ? work.call()
        : attempts.run(plan.attempts(), work);
  }

  @AroundTimeout
  @Nullable Object aroundTimeout(InvocationContext call) throws Exception {
    return aroundInvoke(call);
  }
}
