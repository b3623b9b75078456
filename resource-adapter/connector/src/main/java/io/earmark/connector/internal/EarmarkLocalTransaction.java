package io.earmark.connector.internal;

import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.LocalTransaction;
import jakarta.resource.spi.LocalTransactionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import javax.transaction.xa.XAException;
import org.jspecify.annotations.Nullable;

/** A transaction of one managed connection alone: a branch that commits in one phase. */
final class EarmarkLocalTransaction implements LocalTransaction {

  private final Engine engine;
  private final BooleanSupplier inGlobalTransaction;
  private final AtomicReference<@Nullable Branch> open = new AtomicReference<>();

  EarmarkLocalTransaction(Engine engine, BooleanSupplier inGlobalTransaction) {
    this.engine = engine;
    this.inGlobalTransaction = inGlobalTransaction;
  }

  @Nullable Branch branch() {
    return open.get();
  }

  @Override
  public void begin() throws ResourceException {
    if (inGlobalTransaction.getAsBoolean()
        || !open.compareAndSet(null, engine.begin(null, engine.settings().transactionTimeout()))) {
      throw new LocalTransactionException("The connection is already in a transaction.");
    }
  }

  @Override
  public void commit() throws ResourceException {
    try {
      new Completion(take()).commitOnePhase();
    } catch (XAException e) {
      throw new LocalTransactionException(e.getMessage(), e);
    }
  }

  @Override
  public void rollback() throws ResourceException {
    try {
      new Completion(take()).rollback();
    } catch (XAException e) {
      throw new LocalTransactionException(e.getMessage(), e);
    }
  }

  /** Rolls back a transaction that was left open, without waiting. */
  void abandon() {
    Branch branch = open.getAndSet(null);
    if (branch != null) {
      branch.abandon();
    }
  }

  private Branch take() throws LocalTransactionException {
    Branch branch = open.getAndSet(null);
    if (branch == null) {
      throw new LocalTransactionException("The connection is not in a local transaction.");
    }
    return branch;
  }
}
