package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.internal.store.Session;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Work for the store that is not part of a batch: look-ups, and creating items. */
final class Errands {

  private static final long RETRY_PAUSE = TimeUnit.MILLISECONDS.toNanos(50);

  private static final Errand<Boolean> WAKE_UP =
      new Errand<>(session -> false, () -> true, CompletableFuture.completedFuture(false));

  private final Room callers;
  private final BlockingQueue<Errand<?>> queue = new LinkedBlockingQueue<>();
  private volatile boolean closed;

  private record Errand<T>(
      Function<Session, T> work, BooleanSupplier wanted, CompletableFuture<T> result) {
    void run(Link link) {
      try {
        if (!result.isDone()) {
          result.complete(link.use(work));
        }
      } catch (EarmarkException e) {
        result.completeExceptionally(e);
      } catch (Error e) {
        result.completeExceptionally(Failures.brokeOff(e));
        throw e;
      }
    }

    /** Cancels it if it is not wanted any more, and says so. */
    boolean lapse() {
      return !wanted.getAsBoolean() && result.cancel(false);
    }
  }

  Errands(int limit) {
    this.callers = new Room(limit);
  }

  /**
   * Queues work for tickets, which have their places already. It is cancelled once they no longer
   * want it, so their limit bounds this queue too.
   */
  <T> CompletableFuture<T> submit(Function<Session, T> work, BooleanSupplier wanted) {
    dropLapsed();
    return enqueue(new Errand<>(work, wanted, new CompletableFuture<>()));
  }

  /** Forgets work that nobody wants. Its own workers may be stuck, and not get to it. */
  void dropLapsed() {
    List<Errand<?>> lapsed = queue.stream().filter(Errand::lapse).toList();
    lapsed.forEach(queue::remove);
  }

  private <T> CompletableFuture<T> enqueue(Errand<T> errand) {
    queue.add(errand);
    if (closed) {
      queue.remove(errand);
      errand.result().completeExceptionally(Failures.stopped());
    }
    return errand.result();
  }

  /** Runs work that is safe to repeat, trying again while the database is away. */
  <T> T call(Function<Session, T> work, Duration timeout) {
    callers.enter(false);
    try {
      return persist(work, timeout);
    } finally {
      callers.leave();
    }
  }

  private <T> T persist(Function<Session, T> work, Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    EarmarkException last = null;
    while (deadline - System.nanoTime() > 0) {
      Errand<T> errand = new Errand<>(work, () -> true, new CompletableFuture<>());
      try {
        return enqueue(errand).get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
      } catch (ExecutionException e) {
        last = Failures.here(e);
        if (!Failures.passing(last)) {
          throw last;
        }
        LockSupport.parkNanos(Math.min(RETRY_PAUSE, deadline - System.nanoTime()));
      } catch (TimeoutException e) {
        queue.remove(errand);
      } catch (InterruptedException e) {
        queue.remove(errand);
        Thread.currentThread().interrupt();
        throw Failures.interrupted();
      }
    }
    throw Failures.gaveUp(timeout, last);
  }

  /** Runs the next errand. False if there was none for so long. */
  boolean runNext(Link link, Duration patience) throws InterruptedException {
    Errand<?> errand = queue.poll(closed ? 0 : patience.toNanos(), TimeUnit.NANOSECONDS);
    if (errand != null) {
      errand.run(link);
    }
    if (closed) {
      queue.add(WAKE_UP);
    }
    return errand != null && !closed;
  }

  /** Fails what is queued, and wakes a worker, which wakes the next. */
  void close() {
    closed = true;
    queue.forEach(errand -> errand.result().completeExceptionally(Failures.stopped()));
    queue.add(WAKE_UP);
  }
}
