package io.earmark.internal.engine;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Command;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.worker.Ticket;
import io.earmark.internal.worker.Workers;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Sends a branch's requests, one at a time, and counts those that were granted, so that a vote can
 * tell whether all of them are still there. It also knows whether the branch can go on.
 */
final class Steps {
  private final Workers workers;
  private final long deadline;
  private int count;
  private boolean unsure;
  private volatile @Nullable String doom;
  private volatile @Nullable Ticket<?> waiting;

  Steps(Workers workers, Duration timeout) {
    this.workers = workers;
    this.deadline = System.nanoTime() + timeout.toNanos();
  }

  int count() {
    return count;
  }

  void granted() {
    count++;
  }

  /** Whether the database may know of the branch. */
  boolean begun() {
    return count > 0 || unsure;
  }

  Duration timeLeft() {
    return Duration.ofNanos(deadline - System.nanoTime());
  }

  <R> R await(Command<R> command, Duration maxWait) {
    Duration left = timeLeft();
    Ticket<R> ticket = workers.submit(command, maxWait.compareTo(left) < 0 ? maxWait : left);
    waiting = ticket;
    cancelIfDoomed();
    try {
      return ticket.await();
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.OUTCOME_UNKNOWN) {
        unsure = true;
        doom("the outcome of one of its requests is unknown");
      } else if (e instanceof Doomed doomed) {
        doom(doomed.why());
      }
      throw e;
    } finally {
      waiting = null;
    }
  }

  /** Does something whose failure would leave the server and the database at odds. */
  void vital(String what, Runnable work) {
    try {
      work.run();
    } catch (RuntimeException e) {
      doom(what + " failed");
      throw e;
    }
  }

  void doom(String why) {
    if (doom == null) {
      doom = why;
    }
    cancelIfDoomed();
  }

  private void cancelIfDoomed() {
    Ticket<?> ticket = waiting;
    String why = doom;
    if (ticket != null && why != null) {
      ticket.cancel(new Doomed(why));
    }
  }

  Optional<String> doomed() {
    return Optional.ofNullable(doom);
  }

  void requireAlive() {
    if (timeLeft().isNegative()) {
      doom(Verdict.TIMED_OUT.reason());
    }
    String why = doom;
    if (why != null) {
      throw new Doomed(why);
    }
  }
}
