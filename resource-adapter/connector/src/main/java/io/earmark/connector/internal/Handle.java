package io.earmark.connector.internal;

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

  @Override
  public void close() {
    PooledConnection current = moveTo(null);
    if (current != null) {
      current.closed(this);
    }
  }
}
