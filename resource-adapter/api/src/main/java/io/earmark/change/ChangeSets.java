package io.earmark.change;

import java.sql.Connection;
import java.util.Optional;

/**
 * Hands out snapshots and takes change sets, within one {@link Offer}. Thread-safe.
 *
 * <p>A conflict is a result. A change set that is malformed, or names what is not offered, is an
 * {@link io.earmark.EarmarkException} that names the entry; nothing of it has then taken effect.
 */
public interface ChangeSets {
  /**
   * A snapshot of a row's offered columns; empty if there is no such row. It locks nothing.
   *
   * @param connection the application's own, to the same database
   */
  Optional<Row> read(Connection connection, String table, Object key);

  /**
   * Reconciles a change set in the current transaction.
   *
   * @param connection a connection of that transaction, on which ungoverned columns are checked and
   *     written
   */
  Reconciliation submit(Connection connection, ChangeSet changes);

  /**
   * Reconciles a change set that names only governed columns. Outside a transaction it commits by
   * itself.
   */
  Reconciliation submit(ChangeSet changes);
}
