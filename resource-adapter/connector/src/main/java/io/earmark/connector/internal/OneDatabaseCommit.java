package io.earmark.connector.internal;

import io.earmark.Earmark;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.MarkedBranch;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Earmark's part in a transaction in which it enlists no resource. Just before the commit it writes
 * a mark on the application's connection. If that connection cannot take one, it enlists after all.
 */
final class OneDatabaseCommit implements Synchronization {

  /** What a transaction has in the registry, under its database, once it is bound to use XA. */
  private static final Object BY_XA = new Object();

  private final ManagedDatabase database;
  private final TransactionSynchronizationRegistry registry;
  private final ApplicationDatabase application;
  private final Supplier<Handle> enlist;
  private final MarkedBranch marked;
  private volatile boolean enlisted;

  private OneDatabaseCommit(
      ManagedDatabase database,
      TransactionSynchronizationRegistry registry,
      ApplicationDatabase application,
      Supplier<Handle> enlist) {
    this.database = database;
    this.registry = registry;
    this.application = application;
    this.enlist = enlist;
    this.marked =
        new MarkedBranch(database.engine(), database.engine().settings().transactionTimeout());
  }

  /**
   * The branch of the thread's transaction, unless that is not active or uses XA. Its first call
   * decides, so it has one branch through whichever factories it goes.
   *
   * @param application null if the caller's factory uses XA
   * @param enlist gives a handle whose resource is in the thread's transaction
   */
  static @Nullable Branch join(
      ManagedDatabase database,
      @Nullable ApplicationDatabase application,
      Supplier<Handle> enlist) {
    TransactionSynchronizationRegistry registry = database.adapter().registry();
    if (registry == null
        || registry.getTransactionStatus() != Status.STATUS_ACTIVE
        || database.isClosed()) {
      return null;
    }
    try {
      Object way = registry.getResource(database);
      if (way == null) {
        way =
            application == null
                ? BY_XA
                : new OneDatabaseCommit(database, registry, application, enlist).begin();
        registry.putResource(database, way);
      }
      return way instanceof OneDatabaseCommit commit && !commit.enlisted
          ? commit.marked.branch()
          : null;
    } catch (IllegalStateException e) {
      throw new Doomed("it has timed out, or was marked for rollback");
    }
  }

  private OneDatabaseCommit begin() {
    registry.registerInterposedSynchronization(this);
    // Tells the JPA module that termination will follow the commit.
    registry.putResource(Earmark.class, true);
    database.opened(marked.branch());
    return this;
  }

  /**
   * Goes to the back of the queue, since those that registered later may yet flush and call
   * Earmark.
   */
  @Override
  public void beforeCompletion() {
    if (database.adapter().transactionIsLost()) {
      return;
    }
    registry.registerInterposedSynchronization(
        new Synchronization() {
          @Override
          public void beforeCompletion() {
            vote();
          }

          @Override
          public void afterCompletion(int status) {
            // The first registration hears it.
          }
        });
  }

  private void vote() {
    if (database.adapter().transactionIsLost()) {
      return;
    }
    try {
      if (marked.needsMark() && !application.mark(marked)) {
        try (Handle handle = enlist.get()) {
          handle.adopt(marked.branch());
          enlisted = true;
        }
      }
    } catch (RuntimeException e) {
      if (!database.adapter().transactionIsLost()) {
        registry.setRollbackOnly();
      }
      throw e;
    }
  }

  @Override
  public void afterCompletion(int status) {
    database.ended(marked.branch());
    if (enlisted) {
      return;
    }
    switch (status) {
      case Status.STATUS_COMMITTED -> marked.committed();
      case Status.STATUS_ROLLEDBACK -> marked.rolledBack();
      // This waits for the mark's transaction to end, and does nothing if that has committed.
      default -> marked.branch().abandon();
    }
  }
}
