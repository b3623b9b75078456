package io.earmark.container.inside;

import jakarta.transaction.Status;
import jakarta.transaction.UserTransaction;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Another transaction, open on a thread of its own, that a test drives step by step. */
final class Rival implements AutoCloseable {

  private final ExecutorService thread;
  private final UserTransaction transaction;

  Rival(ThreadFactory threads, UserTransaction transaction) {
    this.thread = Executors.newSingleThreadExecutor(threads);
    this.transaction = transaction;
    does(transaction::begin);
  }

  Future<?> begins(Work work) {
    return thread.submit(
        () -> {
          work.run();
          return null;
        });
  }

  Rival does(Work work) {
    try {
      begins(work).get(1, TimeUnit.MINUTES);
      return this;
    } catch (ExecutionException | InterruptedException | TimeoutException e) {
      throw new AssertionError("The other transaction failed: " + e, e);
    }
  }

  void commits() {
    does(transaction::commit);
  }

  /** Rolls back, unless the transaction has ended. */
  @Override
  public void close() {
    does(
        () -> {
          if (transaction.getStatus() != Status.STATUS_NO_TRANSACTION) {
            transaction.rollback();
          }
        });
    thread.shutdown();
  }
}
