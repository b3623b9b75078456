package io.earmark.multiversion;

import io.earmark.Key;
import io.earmark.change.Row;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One version of a row.
 *
 * @param row its key and values
 * @param state how far its writer has come
 * @param uncleared for each numeric column, how much of it came from transactions whose termination
 *     is withheld
 */
public record VersionedRow(Row row, State state, Map<String, BigDecimal> uncleared)
    implements Serializable {
  /** Whose version it is. */
  public enum State {
    /** This transaction has written it. */
    OWN,
    /** Another has committed it, and it is not yet in the table. */
    COMMITTED,
    /** It is what the table holds. */
    TERMINATED
  }

  /** Copies the map. */
  public VersionedRow {
    uncleared = Map.copyOf(uncleared);
  }

  /** Its key, each part as text. */
  public Key key() {
    return row.key();
  }

  /** One value. */
  public @Nullable Object get(String column) {
    return row.get(column);
  }

  /** One value, which must be a number. */
  public BigDecimal number(String column) {
    return row.number(column);
  }

  /** A number, less the increases that have yet to clear: what can be spent of a balance. */
  public BigDecimal cleared(String column) {
    return number(column).subtract(uncleared.getOrDefault(column, BigDecimal.ZERO));
  }
}
