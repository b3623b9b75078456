package io.earmark.cdi.internal;

import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;

/**
 * Applies a method's annotations, and then leaves the outcome to the container.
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

  @AroundInvoke
  Object aroundInvoke(InvocationContext call) throws Exception {
    prologue.run(call.getTarget().getClass(), call.getMethod(), call.getParameters());
    return call.proceed();
  }

  @AroundTimeout
  Object aroundTimeout(InvocationContext call) throws Exception {
    return aroundInvoke(call);
  }
}
