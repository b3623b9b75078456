package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * How the workers of one engine reach their database. Once it has turned one away, all get that
 * answer for a while, so a database that is starting is not stormed however many callers wait.
 */
final class Contact {

  private static final long FIRST_PAUSE = TimeUnit.MILLISECONDS.toNanos(5);
  private static final long LONGEST_PAUSE = TimeUnit.SECONDS.toNanos(1);

  /** A call that waits out its time-out sees at least this many attempts. */
  private static final int ATTEMPTS = 10;

  private record Rebuff(EarmarkException failure, long at, long pause) {}

  private final Store store;
  private final long longestPause;
  private volatile @Nullable Rebuff rebuff;

  Contact(Store store, Duration requestTimeout) {
    this.store = store;
    this.longestPause = Math.min(requestTimeout.toNanos() / ATTEMPTS, LONGEST_PAUSE);
  }

  Session open() {
    Rebuff last = rebuff;
    if (last != null && System.nanoTime() - last.at() < last.pause()) {
      throw last.failure();
    }
    try {
      return store.open();
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.UNAVAILABLE) {
        long pause = last == null ? FIRST_PAUSE : Math.min(2 * last.pause(), longestPause);
        rebuff = new Rebuff(e, System.nanoTime(), pause);
      }
      throw e;
    }
  }

  /** Notes that the database has just done some work. */
  void answered() {
    rebuff = null;
  }

  /** Whether an attempt to connect has failed, and nothing has worked since. */
  boolean isLost() {
    return rebuff != null;
  }
}
