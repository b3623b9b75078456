package io.earmark.connector.internal;

import io.earmark.internal.engine.Scope;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The handle that applications get. It borrows a managed connection for each call, so the call
 * joins whichever transaction is current, on any thread, and a handle that is never closed leaks
 * nothing.
 */
final class RoamingHandle extends ScopedEarmark {

  private final Supplier<Handle> borrow;
  private volatile boolean closed;

  RoamingHandle(Supplier<Handle> borrow) {
    this.borrow = borrow;
  }

  @Override
  <T> T inScope(Function<Scope, T> call) {
    if (closed) {
      throw closed();
    }
    try (Handle handle = borrow.get()) {
      return handle.inScope(call);
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
