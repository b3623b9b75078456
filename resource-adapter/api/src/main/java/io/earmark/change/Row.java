package io.earmark.change;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of one row. A value is null, a {@code Boolean}, a {@code BigDecimal} or a {@code
 * String}; other Java values are brought to these.
 *
 * @param table the table, as the {@link Offer} names it
 * @param key the row
 * @param version changes with every write to the row, by anyone; null if it is not known
 * @param values by column. A governed one includes committed changes that are not yet in the row
 */
public record Row(
    String table, Key key, @Nullable String version, Map<String, @Nullable Object> values)
    implements Serializable {
  /** Checks and copies the values. */
  public Row {
    table = Values.name("A table's name", table);
    key = Values.key(key);
    version = Values.version(version);
    values = Values.of(values);
  }

  /** What a client remembers of a row, with no version. */
  public static Row of(String table, Object key, Map<String, ? extends @Nullable Object> values) {
    return new Row(table, Key.from(key), null, Values.of(values));
  }

  /** One value. */
  public @Nullable Object get(String column) {
    if (!values.containsKey(column)) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_COLUMN,
          "The snapshot of %s has no value for %s.".formatted(table, Values.quoted(column)));
    }
    return values.get(column);
  }

  /** One value, which must be a number. */
  public BigDecimal number(String column) {
    if (get(column) instanceof BigDecimal number) {
      return number;
    }
    throw new EarmarkException(
        ErrorCode.BAD_VALUE, "The value of %s.%s is not a number.".formatted(table, column));
  }

  /** The same snapshot, of these columns only. */
  public Row only(Collection<String> columns) {
    Map<String, @Nullable Object> kept = new LinkedHashMap<>();
    columns.forEach(column -> kept.put(column, get(column)));
    return new Row(table, key, version, kept);
  }
}
