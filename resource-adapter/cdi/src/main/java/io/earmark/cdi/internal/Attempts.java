package io.earmark.cdi.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The transactions of a {@code @Multiversion} method. Interceptors are passivated; this is not. */
@ApplicationScoped
class Attempts {

  private static final int MAX_CAUSES = 20;
  private static final int MAX_DOUBLINGS = 5;
  private static final long FIRST_PAUSE_MILLIS = 4;

  @Inject private Boundary boundary;

  @Nullable Object run(int limit, Callable<?> work) throws Exception {
    for (int attempt = 1; ; attempt++) {
      try {
        return boundary.around(work);
      } catch (Exception e) {
        if (attempt == limit || !hasLost(e) || !pause(attempt)) {
          throw e;
        }
      }
    }
  }

  /** Another bean, JPA or the commit may have wrapped it. */
  private static boolean hasLost(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
        .limit(MAX_CAUSES)
        .anyMatch(cause -> cause instanceof EarmarkException e && e.code() == ErrorCode.LOST);
  }

  /** Coming straight back as the youngest, it would make the winner lose in turn. */
  private static boolean pause(int attempt) {
    try {
      long longest = FIRST_PAUSE_MILLIS << Math.min(attempt, MAX_DOUBLINGS);
      Thread.sleep(ThreadLocalRandom.current().nextLong(longest));
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /** An enterprise bean's interceptor may not use {@code UserTransaction}, but may call this. */
  @ApplicationScoped
  static class Boundary {
    @Transactional(value = Transactional.TxType.REQUIRES_NEW, rollbackOn = Exception.class)
    public @Nullable Object around(Callable<?> work) throws Exception {
      return work.call();
    }
  }
}
