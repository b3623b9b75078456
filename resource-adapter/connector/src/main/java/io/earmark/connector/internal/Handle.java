package io.earmark.connector.internal;

import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Scope;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A handle as the container knows it: tied to one managed connection, until it is moved. */
final class Handle extends ScopedEarmark {

  private final AtomicReference<@Nullable PooledConnection> connection;

  Handle(PooledConnection connection) {
    this.connection = new AtomicReference<>(connection);
  }

  /** Returns the connection that it had. With none, it is closed. */
  @Nullable PooledConnection moveTo(@Nullable PooledConnection next) {
    return connection.getAndSet(next);
  }

  @Override
  <T> T inScope(Function<Scope, T> call) {
    PooledConnection current = connection.get();
    if (current == null) {
      throw closed();
    }
    return call.apply(current.scope());
  }

  /** Puts a branch that has done its work in the place of the new one that it was enlisted with. */
  void adopt(Branch branch) {
    PooledConnection current = connection.get();
    if (current == null) {
      throw closed();
    }
    current.adopt(branch);
  }

  @Override
  public void close() {
    PooledConnection current = moveTo(null);
    if (current != null) {
      current.closed(this);
    }
  }
}
