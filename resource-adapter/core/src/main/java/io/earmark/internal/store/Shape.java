package io.earmark.internal.store;

import io.earmark.internal.escrow.PrimaryKey;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A user's table, as far as reading and writing its rows needs to know.
 *
 * @param name how messages print it
 * @param source how the store names it
 * @param key its primary key
 * @param fields its columns, by their names
 */
public record Shape(String name, String source, PrimaryKey key, Map<String, Field> fields) {
  /** What a column holds. */
  public enum Kind {
    /** Integers and {@code numeric}. */
    EXACT,
    FLOAT,
    BOOLEAN,
    /** Dates, and timestamps with no zone. */
    LOCAL_TIME,
    INSTANT,
    OTHER
  }

  /**
   * One column.
   *
   * @param name its own name
   * @param quoted that name as SQL writes it
   * @param kind what it holds
   * @param scale its decimal places, if it is exact and they are fixed
   * @param governed whether Earmark governs it
   */
  public record Field(
      String name, String quoted, Kind kind, @Nullable Integer scale, boolean governed) {}
}
