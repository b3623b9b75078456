package io.earmark;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;

/**
 * One column of one row.
 *
 * @param column {@code table.column} or {@code schema.table.column}, quoted as in SQL
 * @param key the row
 */
public record Cell(String column, Key key) implements Serializable {
  /** Checks that nothing is missing. */
  public Cell {
    requireNonNull(column, "column");
    requireNonNull(key, "key");
  }

  /** The cell of the row with this key, which is given as for {@link Escrow}. */
  public static Cell of(String column, Object key) {
    return new Cell(column, Key.from(key));
  }
}
