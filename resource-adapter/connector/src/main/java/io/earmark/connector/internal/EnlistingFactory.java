package io.earmark.connector.internal;

import io.earmark.Caller;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Doomed;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import org.jspecify.annotations.Nullable;

/** Does without a server what its connection manager would: one connection for each transaction. */
public final class EnlistingFactory implements EarmarkFactory {

  private final ManagedDatabase database;
  private final TransactionManager manager;
  private final TransactionSynchronizationRegistry registry;

  private final @Nullable ApplicationDatabase application;

  /**
   * A factory whose calls join this manager's transactions: by a mark in the application's
   * database, if it is given.
   */
  public EnlistingFactory(
      ManagedDatabase database,
      TransactionManager manager,
      TransactionSynchronizationRegistry registry,
      @Nullable ApplicationDatabase application) {
    this.application = application;
    this.database = database;
    this.manager = manager;
    this.registry = registry;
  }

  @Override
  public Earmark open() {
    return new RoamingHandle(
        () -> new Handle(connection()), () -> database, () -> Caller.ANONYMOUS, application);
  }

  private PooledConnection connection() {
    try {
      int status = manager.getStatus();
      if (status != Status.STATUS_ACTIVE && status != Status.STATUS_MARKED_ROLLBACK) {
        return new PooledConnection(database);
      }
      if (registry.getResource(this) instanceof PooledConnection enlisted) {
        return enlisted;
      }
      PooledConnection connection = new PooledConnection(database);
      if (!manager.getTransaction().enlistResource(connection.getXAResource())) {
        throw new Doomed("its transaction manager would not enlist Earmark");
      }
      registry.putResource(this, connection);
      return connection;
    } catch (RollbackException | IllegalStateException e) {
      throw new Doomed("it has timed out, or was marked for rollback");
    } catch (SystemException e) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION, "The transaction manager failed: " + e.getMessage(), e);
    }
  }
}
