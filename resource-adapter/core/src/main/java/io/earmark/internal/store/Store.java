package io.earmark.internal.store;

import io.earmark.internal.row.Extent;
import io.earmark.internal.row.Table;
import java.sql.Connection;
import java.util.List;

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

  /** Reads a predicate in the store's dialect of SQL, with a value for each placeholder. */
  Extent.Matching parse(String predicate, List<Object> values, Table table);
}
