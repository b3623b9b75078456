package io.earmark.connector.internal;

import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.Scope;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The handle that applications get. It borrows a managed connection for each call, so the call
 * joins whichever transaction is current, on any thread, and a handle that is never closed leaks
 * nothing.
 */
final class RoamingHandle extends ScopedEarmark {

  /** The key of the transaction whose independent part the thread is running. */
  private static final ThreadLocal<@Nullable Object> PARENT = new ThreadLocal<>();

  private final Supplier<Handle> borrow;
  private final Supplier<ManagedDatabase> database;
  private final Supplier<Caller> callers;
  private final @Nullable ApplicationDatabase application;
  private volatile boolean closed;

  RoamingHandle(
      Supplier<Handle> borrow,
      Supplier<ManagedDatabase> database,
      Supplier<Caller> callers,
      @Nullable ApplicationDatabase application) {
    this.application = application;
    this.borrow = borrow;
    this.database = database;
    this.callers = callers;
  }

  @Override
  <T> T inScope(Function<Scope, T> call) {
    if (closed) {
      throw closed();
    }
    Object parent = PARENT.get();
    if (parent != null && parent.equals(database.get().adapter().transactionKey())) {
      throw new EarmarkException(
          ErrorCode.WRONG_TRANSACTION,
          "This handle belongs to the transaction that called independently(). Inside the part, use the handle that the part is given.");
    }
    Branch unenlisted = OneDatabaseCommit.join(database.get(), application, borrow);
    if (unenlisted != null) {
      return call.apply(unenlisted);
    }
    try (Handle handle = borrow.get()) {
      return handle.inScope(call);
    }
  }

  /** No connection can join a lost transaction, and a catch block must be able to tidy up. */
  @Override
  <T> T inLastingScope(Function<Scope, T> call) {
    if (closed) {
      throw closed();
    }
    ManagedDatabase current = database.get();
    if (!current.adapter().transactionIsLost()) {
      return inScope(call);
    }
    try {
      return call.apply(current.engine());
    } catch (EarmarkException e) {
      throw e.code() == ErrorCode.WRONG_TRANSACTION
          ? new Doomed("it has timed out, or was marked for rollback")
          : e;
    }
  }

  @Override
  public Engine engine() {
    if (closed) {
      throw closed();
    }
    return database.get().engine();
  }

  @Override
  void settle() {
    database.get().adapter().settle();
  }

  @Override
  <T> T aside(Supplier<T> part) {
    Object outer = PARENT.get();
    PARENT.set(database.get().adapter().transactionKey());
    try {
      return part.get();
    } finally {
      if (outer == null) {
        PARENT.remove();
      } else {
        PARENT.set(outer);
      }
    }
  }

  @Override
  public Caller caller() {
    return callers.get();
  }

  @Override
  public void close() {
    closed = true;
  }
}
