package io.earmark.bench;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.earmark.bench.Contender.Order;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionService;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * A closed loop: each client, on its own thread, orders again as soon as it has committed, or has
 * been left {@link Unserved}.
 *
 * <p>The clock starts when all are connected, and the load runs without a pause from the warm-up
 * into the window. Orders under way when the window closes are finished, for the audit. The first
 * failure stops everyone.
 */
record Load(Contender contender, Workload workload, Duration warmUp, Duration window) {

  /** For connecting and for the last commits, beyond the time that the work itself needs. */
  private static final Duration GRACE = Duration.ofMinutes(1);

  /** How long the others get to roll back and disconnect after one client has failed. */
  private static final Duration STOP_WAIT = Duration.ofSeconds(10);

  Tally run() throws InterruptedException {
    CompletableFuture<Tally> tally = new CompletableFuture<>();
    CyclicBarrier connected = new CyclicBarrier(workload.clients(), () -> tally.complete(begin()));
    ExecutorService threads = Executors.newFixedThreadPool(workload.clients());
    try {
      CompletionService<Void> clients = new ExecutorCompletionService<>(threads);
      List<Future<Void>> all = new ArrayList<>();
      for (int i = 1; i <= workload.clients(); i++) {
        int number = i;
        all.add(clients.submit(() -> runClient(number, connected, tally)));
      }
      awaitAll(clients, all.size());
      return tally.join();
    } finally {
      threads.shutdownNow();
      threads.awaitTermination(STOP_WAIT.toNanos(), NANOSECONDS);
    }
  }

  private Tally begin() {
    long opens = System.nanoTime() + warmUp.toNanos();
    return new Tally(opens, opens + window.toNanos());
  }

  private @Nullable Void runClient(int number, CyclicBarrier connected, Future<Tally> start)
      throws Exception {
    Order order = contender.client(number);
    connected.await();
    Tally tally = start.get();
    long began = System.nanoTime();
    while (!tally.isOver(began) && !Thread.currentThread().isInterrupted()) {
      try {
        order.place();
        tally.add(began, System.nanoTime(), contender.salesAtOnce());
      } catch (Unserved e) {
        tally.addUnserved(System.nanoTime());
      }
      began = System.nanoTime();
    }
    return null;
  }

  private void awaitAll(CompletionService<Void> clients, int count) throws InterruptedException {
    // Behind a row lock, the last orders do their work one after another.
    Duration drain = workload.work().multipliedBy(workload.clients());
    Duration limit = warmUp.plus(window).plus(drain).plus(GRACE);
    long deadline = System.nanoTime() + limit.toNanos();
    for (int running = count; running > 0; running--) {
      Future<Void> ended = clients.poll(deadline - System.nanoTime(), NANOSECONDS);
      if (ended == null) {
        throw new RunFailed(running + " clients had not ended after " + limit.toSeconds() + " s.");
      }
      try {
        ended.get();
      } catch (ExecutionException e) {
        Throwable cause = requireNonNullElse(e.getCause(), e);
        throw new RunFailed("A client stopped: " + cause, cause);
      }
    }
  }
}
