package io.earmark.cdi.internal;

import io.earmark.cdi.Multiversion;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.AroundTimeout;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Applies {@link Multiversion}, outside {@code @Transactional}, which is at 200. */
@Interceptor
@Multiversion
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 190)
public class RetryInterceptor implements Serializable {

  private static final long serialVersionUID = 1L;

  @Inject private Attempts attempts;

  @AroundInvoke
  @Nullable Object aroundInvoke(InvocationContext call) throws Exception {
    return attempts.run(call.getTarget().getClass(), call.getMethod(), call::proceed);
  }

  @AroundTimeout
  @Nullable Object aroundTimeout(InvocationContext call) throws Exception {
    return aroundInvoke(call);
  }
}
