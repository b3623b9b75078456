package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.internal.batch.CatchUp;
import io.earmark.internal.store.Due;
import io.earmark.internal.store.Session;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Finishes what batches left: claims of ended or expired owners, versions whose rows were busy,
 * temporary values to undo, and old records. Nothing depends on it for being right, only for being
 * tidy, and any number of servers may sweep at once.
 */
final class Sweeper {

  private static final Logger LOG = System.getLogger("io.earmark");

  private static final long SHORTEST = TimeUnit.MILLISECONDS.toNanos(5);
  private static final long LONG_SWEEP = TimeUnit.MILLISECONDS.toNanos(30);
  private static final long LONGEST = TimeUnit.SECONDS.toNanos(1);

  private final Semaphore nudges = new Semaphore(0);
  private long pause = SHORTEST;
  private long nextPurge = System.nanoTime();
  private Due.Place cursor = Due.Place.START;
  private boolean failing;
  private long took;
  private volatile boolean callers;

  /** Asks for a sweep soon. */
  void nudge() {
    if (nudges.availablePermits() == 0) {
      nudges.release();
    }
  }

  /**
   * Notes that callers are being served, so that a long job should not take the machine from them.
   */
  void giveWay() {
    callers = true;
  }

  /** Waits for the next sweep: a moment after a nudge, and ever longer while nothing moves. */
  void rest() throws InterruptedException {
    if (callers && took > LONG_SWEEP) {
      TimeUnit.NANOSECONDS.sleep(Math.min(2 * took, LONGEST));
    }
    if (nudges.tryAcquire(pause, TimeUnit.NANOSECONDS)) {
      pause = SHORTEST;
      TimeUnit.NANOSECONDS.sleep(SHORTEST);
    }
  }

  void sweep(Link link, Function<Ticket<?>, BatchRunner.Rest> runner, Duration timeout) {
    long start = System.nanoTime();
    callers = false;
    took = 0;
    try {
      boolean more = catchUp(link, runner, timeout);
      if (System.nanoTime() - nextPurge >= 0) {
        boolean unfinished = link.use(Session::purge);
        nextPurge = System.nanoTime() + (unfinished ? 0 : LONGEST);
        more |= unfinished;
      }
      took = System.nanoTime() - start;
      pause = more ? SHORTEST : Math.min(2 * pause, LONGEST);
      if (failing) {
        LOG.log(Level.INFO, "Earmark has reached its database again.");
      }
      failing = false;
    } catch (EarmarkException e) {
      LOG.log(failing ? Level.DEBUG : Level.WARNING, e.getMessage());
      failing = true;
      pause = LONGEST;
    }
  }

  private boolean catchUp(
      Link link, Function<Ticket<?>, BatchRunner.Rest> runner, Duration timeout) {
    Due due = link.use(session -> session.due(cursor));
    cursor = due.next();
    if (due.items().isEmpty() && due.promises().isEmpty() && !due.versions()) {
      return false;
    }
    Ticket<Boolean> ticket =
        new Ticket<>(
            new CatchUp(due.items(), due.promises(), due.versions()), Duration.ZERO, timeout);
    BatchRunner.Rest rest = runner.apply(ticket);
    return rest.again().isEmpty() && ticket.await() && !rest.owed();
  }
}
