package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.internal.store.Session;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** Work for the store that is not part of a batch: look-ups, and creating items. */
final class Errands {

  private static final long RETRY_PAUSE = TimeUnit.MILLISECONDS.toNanos(50);

  private static final Errand<Boolean> WAKE_UP =
      new Errand<>(session -> false, CompletableFuture.completedFuture(false));

  private final int limit;
  private final BlockingQueue<Errand<?>> queue = new LinkedBlockingQueue<>();
  private volatile boolean closed;

  private record Errand<T>(Function<Session, T> work, CompletableFuture<T> result) {
    void run(Link link) {
      try {
        if (!result.isDone()) {
          result.complete(link.use(work));
        }
      } catch (EarmarkException e) {
        result.completeExceptionally(e);
      }
    }
  }

  Errands(int limit) {
    this.limit = limit;
  }

  <T> CompletableFuture<T> submit(Function<Session, T> work) {
    if (queue.size() >= limit) {
      queue.removeIf(errand -> errand.result().isDone());
      if (queue.size() >= limit) {
        return CompletableFuture.failedFuture(Failures.overloaded(limit));
      }
    }
    CompletableFuture<T> result = new CompletableFuture<>();
    queue.add(new Errand<>(work, result));
    if (closed) {
      result.completeExceptionally(Failures.stopped());
    }
    return result;
  }

  /** Runs work that is safe to repeat, trying again while the database is away. */
  <T> T call(Function<Session, T> work, Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    EarmarkException last = null;
    while (deadline - System.nanoTime() > 0) {
      CompletableFuture<T> result = submit(work);
      try {
        return result.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
      } catch (ExecutionException e) {
        last = Failures.here(e);
        if (!Failures.passing(last)) {
          throw last;
        }
        LockSupport.parkNanos(RETRY_PAUSE);
      } catch (TimeoutException e) {
        result.cancel(false);
      } catch (InterruptedException e) {
        result.cancel(false);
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
