package io.earmark.bench;

import io.earmark.bench.Contender.Order;
import jakarta.transaction.RollbackException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * Transactions in doubt, oldest first. Each is a real one of Narayana's: its own resource has
 * prepared, and then a partner keeps back its vote. For one thread at a time.
 *
 * @param <T> what the caller remembers of each
 */
final class Limbo<T> implements AutoCloseable {

  static final int MAX_IN_DOUBT = 32;

  /** Counts the branches that Earmark has in doubt. */
  static final String AT_EARMARK = "select count(*) from earmark.owner where state = 'prepared'";

  private static final long WAIT_SECONDS = 120;

  private final Logger log = Logger.getLogger("com.arjuna");
  private final @Nullable Level usualLevel = log.getLevel();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Deque<Held<T>> held = new ArrayDeque<>();
  private final Narayana narayana;
  private final UnaryOperator<Order> inTransaction;

  private record Held<T>(T subject, Partner partner, Future<Boolean> committed) {}

  /** It is enlisted last, and so is asked once the other resource has prepared. */
  private static final class Partner extends IdleResource {
    final CompletableFuture<Boolean> asked = new CompletableFuture<>();
    final CompletableFuture<Boolean> vote = new CompletableFuture<>();

    @Override
    public int prepare(Xid xid) throws XAException {
      asked.complete(true);
      if (!vote.join()) {
        throw new XAException(XAException.XA_RBROLLBACK);
      }
      return XA_OK;
    }
  }

  Limbo(Narayana narayana, UnaryOperator<Order> inTransaction) {
    this.narayana = narayana;
    this.inTransaction = inTransaction;
    // Narayana warns of each vote against, with a stack trace.
    log.setLevel(Level.SEVERE);
  }

  int size() {
    return held.size();
  }

  /** Runs some steps and prepares them. False if they were {@link Unserved}. */
  boolean add(T subject, Order steps) throws Exception {
    Partner partner = new Partner();
    Future<Boolean> committed = threads.submit(() -> run(steps, partner));
    if (partner.asked.get(WAIT_SECONDS, TimeUnit.SECONDS)) {
      held.add(new Held<>(subject, partner, committed));
      return true;
    }
    try {
      committed.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Unserved) {
        return false;
      }
      throw e;
    }
    throw new RunFailed("A transaction ended before it was in doubt.");
  }

  private boolean run(Order steps, Partner partner) throws Exception {
    try {
      narayana.transactions().setTransactionTimeout((int) ClaimBenchmark.THROUGHOUT.toSeconds());
      inTransaction
          .apply(
              () -> {
                steps.place();
                narayana.enlist(partner);
              })
          .place();
      return true;
    } catch (RollbackException e) {
      if (!partner.asked.isDone()) {
        throw e;
      }
      return false;
    } finally {
      partner.asked.complete(false);
    }
  }

  /** Decides the oldest, and waits until that has been carried out. */
  T decide(boolean commit) throws InterruptedException {
    Held<T> oldest = held.remove();
    oldest.partner().vote.complete(commit);
    try {
      if (oldest.committed().get(WAIT_SECONDS, TimeUnit.SECONDS) != commit) {
        throw new RunFailed("A transaction in doubt did not end as it was decided.");
      }
    } catch (ExecutionException | TimeoutException e) {
      throw new RunFailed("A transaction in doubt could not be decided: " + e, e);
    }
    return oldest.subject();
  }

  /** Rolls back any that a failure has left. */
  @Override
  public void close() {
    held.forEach(one -> one.partner().vote.complete(false));
    threads.shutdown();
    try {
      threads.awaitTermination(WAIT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    log.setLevel(usualLevel);
  }
}
