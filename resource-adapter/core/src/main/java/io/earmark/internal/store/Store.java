package io.earmark.internal.store;

import java.sql.Connection;

/**
 * A database: the only truth, and the only clock.
 *
 * <p>Its failures are an {@link io.earmark.EarmarkException}. {@code UNAVAILABLE} and {@code BUSY}
 * mean that nothing happened and that trying again may work.
 */
public interface Store {

  /** Connects, and checks the schema's version. */
  Session open();

  /** Wraps a connection that is in the application's transaction. */
  OwnConnection borrow(Connection connection);
}
