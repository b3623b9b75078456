package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.internal.config.Durations;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.store.ConditionalRows.Attempt;
import io.earmark.internal.store.ConditionalRows.Blocked;
import io.earmark.internal.store.ConditionalRows.Done;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Tries a bi-state call until it is done. It waits on the caller's thread, and so holds no
 * connection and no gate meanwhile.
 *
 * @param engine where it runs
 * @param maxWait how long to wait for decisions. For others' votes it has the request time-out too.
 * @param alive fails once its transaction cannot go on
 */
record Attempts(Engine engine, Duration maxWait, Runnable alive) {

  private static final long SHORTEST = TimeUnit.MILLISECONDS.toNanos(2);
  private static final long LONGEST = TimeUnit.MILLISECONDS.toNanos(50);

  <T> T make(Supplier<Attempt<T>> attempt) {
    long start = System.nanoTime();
    Duration patience = maxWait.plus(engine.settings().requestTimeout());
    for (long pause = SHORTEST; ; pause = Math.min(2 * pause, LONGEST)) {
      alive.run();
      UUID awaited = null;
      try {
        Attempt<T> made = attempt.get();
        if (made instanceof Done<T> done) {
          return done.result();
        }
        Blocked<T> blocked = (Blocked<T>) made;
        awaited = blocked.awaited();
        blocked.lapsed().forEach(branch -> engine.end(Verb.ABANDON, branch));
        if (System.nanoTime() - start >= patience.toNanos()) {
          throw new EarmarkException(
              ErrorCode.BUSY,
              "Gave up after " + Durations.format(patience) + ". " + blocked.reason());
        }
      } catch (RefusedException e) {
        if (e.code() == ErrorCode.LOST
            || e.conflicts().isEmpty()
            || System.nanoTime() - start >= maxWait.toNanos()) {
          throw e;
        }
      }
      try {
        engine.unvoted().await(awaited, pause);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new EarmarkException(
            ErrorCode.BUSY, "Interrupted while waiting. Nothing has changed.");
      }
    }
  }
}
