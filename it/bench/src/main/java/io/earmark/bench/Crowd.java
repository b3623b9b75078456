package io.earmark.bench;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;

/** Threads that each repeat a step until it is their last. The first failure stops them all. */
final class Crowd implements AutoCloseable {

  private static final Duration GRANT_WAIT = Duration.ofMinutes(30);
  private static final Duration STOP_WAIT = Duration.ofSeconds(30);

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Future<Boolean>> members = new ArrayList<>();
  private final AtomicBoolean stopped = new AtomicBoolean();

  /** Asks for the claims numbered from 1, many at once, so that Earmark grants them in batches. */
  static void grant(int count, int atOnce, IntConsumer claim) throws InterruptedException {
    AtomicInteger asked = new AtomicInteger();
    try (Crowd crowd = new Crowd()) {
      for (int i = 0; i < Math.min(count, atOnce); i++) {
        crowd.add(
            () -> {
              int number = asked.incrementAndGet();
              if (number <= count) {
                claim.accept(number);
              }
              return number < count;
            });
      }
      crowd.await(GRANT_WAIT);
    }
  }

  /** Starts a thread on a step, which returns whether to go on. */
  void add(Callable<Boolean> step) {
    members.add(
        threads.submit(
            () -> {
              try {
                boolean more = true;
                while (more && !stopped.get()) {
                  more = step.call();
                }
                return true;
              } catch (Exception | OutOfMemoryError e) {
                stopped.set(true);
                throw e;
              }
            }));
  }

  boolean isStopped() {
    return stopped.get();
  }

  /** Lets each finish the step that it is in, and reports any failure. */
  void stop() throws InterruptedException {
    stopped.set(true);
    await(STOP_WAIT);
  }

  /** Waits until each has done its last step, and reports any failure. */
  void await(Duration limit) throws InterruptedException {
    long deadline = System.nanoTime() + limit.toNanos();
    try {
      for (Future<Boolean> member : members) {
        member.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
      }
    } catch (ExecutionException e) {
      Throwable cause = requireNonNullElse(e.getCause(), e);
      throw new RunFailed("A client stopped: " + cause, cause);
    } catch (TimeoutException e) {
      throw new RunFailed("The clients had not ended after " + limit.toSeconds() + " s.", e);
    }
  }

  @Override
  public void close() {
    stopped.set(true);
    threads.shutdownNow();
  }
}
