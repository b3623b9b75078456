package io.earmark.bistate;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A row of an {@link Answer}.
 *
 * @param columns the answer's columns
 * @param values a Boolean, number, UUID, {@code byte[]}, or date or time of {@code java.time} for
 *     those types, and PostgreSQL's text for any other
 * @param condition when it is there
 */
public record PossibleRow(
    List<String> columns, List<@Nullable Object> values, Condition condition) {

  /** Copies the lists. */
  public PossibleRow {
    columns = List.copyOf(columns);
    values = Collections.unmodifiableList(new ArrayList<>(values));
  }

  /** The value of the first column with this name. */
  public @Nullable Object get(String column) {
    int place = columns.indexOf(column);
    if (place < 0) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_COLUMN,
          "The answer has no column " + column + ", only " + columns + ".");
    }
    return values.get(place);
  }

  /** Likewise, as a type. A number is also an Integer, Long or BigDecimal, if it fits exactly. */
  public <T> @Nullable T get(String column, Class<T> type) {
    return as(column, get(column), type);
  }

  /** An aggregate's range, from {@link BiState#ranges}. Any other value is both its own ends. */
  public <T> Span<T> span(String column, Class<T> type) {
    Object value = get(column);
    Span<?> span = value instanceof Span<?> range ? range : new Span<>(value, value);
    return new Span<>(as(column, span.low(), type), as(column, span.high(), type));
  }

  private static <T> @Nullable T as(String column, @Nullable Object value, Class<T> type) {
    if (value == null || type.isInstance(value)) {
      return type.cast(value);
    }
    try {
      return type.cast(value instanceof Number number ? exactly(number, type) : value);
    } catch (ArithmeticException | ClassCastException | NumberFormatException e) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          "Column %s holds a %s, which does not fit a %s."
              .formatted(column, value.getClass().getSimpleName(), type.getSimpleName()),
          e);
    }
  }

  private static Object exactly(Number value, Class<?> type) {
    BigDecimal number = new BigDecimal(value.toString());
    if (type == Integer.class) {
      return number.intValueExact();
    }
    return type == Long.class ? (Object) number.longValueExact() : number;
  }
}
