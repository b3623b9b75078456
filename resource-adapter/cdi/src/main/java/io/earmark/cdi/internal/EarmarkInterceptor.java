package io.earmark.cdi.internal;

import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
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
    Class<?> target = call.getTarget().getClass();
    // One interceptor does both: on an enterprise bean, Liberty skips later ones when it proceeds
    // again.
    return attempts.run(
        target,
        call.getMethod(),
        () -> {
          prologue.run(target, call.getMethod(), call.getParameters());
          return call.proceed();
        });
  }

  @AroundTimeout
  @Nullable Object aroundTimeout(InvocationContext call) throws Exception {
    return aroundInvoke(call);
  }
}
