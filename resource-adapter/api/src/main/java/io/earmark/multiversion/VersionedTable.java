package io.earmark.multiversion;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One multiversion table. A key is given as for {@link io.earmark.Escrow}, and values as in a
 * {@link io.earmark.change.Row}. Outside a transaction each call commits by itself.
 *
 * <p>A call may wait for an older transaction. One that takes a write lock may instead lose to a
 * younger one: that is a {@link io.earmark.RefusedException} with the code {@code LOST}, whose
 * conflict names the winner, and the transaction can then only roll back. After one with the code
 * {@code CONSTRAINT} it can go on.
 */
public interface VersionedTable {
  /** The columns of its primary key, in order. This also checks that the table is multiversion. */
  List<String> keyColumns();

  /** Reads a row as this transaction's place in the serial order has it. It never loses. */
  Optional<VersionedRow> read(Object key);

  /**
   * As {@link #read}, with the write lock, so that younger readers wait instead of making the write
   * lose.
   */
  Optional<VersionedRow> readForUpdate(Object key);

  /** Inserts a row, in which other columns get their defaults, and returns it. */
  VersionedRow insert(Map<String, ? extends @Nullable Object> values);

  /**
   * Changes some columns of a row, whether or not it was read. The result is empty if there is no
   * such row.
   */
  Optional<VersionedRow> update(Object key, Map<String, ? extends @Nullable Object> values);

  /** Deletes a row. False if there is none. */
  boolean delete(Object key);
}
