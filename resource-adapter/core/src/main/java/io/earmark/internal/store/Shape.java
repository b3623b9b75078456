package io.earmark.internal.store;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.change.ChangeSet;
import io.earmark.change.Row;
import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.escrow.Words;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A user's table, as far as reading and writing its rows needs to know.
 *
 * @param name how messages print it
 * @param source how the store names it
 * @param key its primary key
 * @param fields its columns, by their names
 * @param versioned its number if it is multiversion, or else zero
 */
public record Shape(
    String name, String source, PrimaryKey key, Map<String, Field> fields, int versioned) {
  /** The column with this name, or with the one that SQL would make of it. */
  public Optional<Field> field(String column) {
    return Optional.ofNullable(
        fields.getOrDefault(column, fields.get(column.toLowerCase(Locale.ROOT))));
  }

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
      String name, String quoted, Kind kind, @Nullable Integer scale, boolean governed) {
    /** A value from its text in the store. */
    public @Nullable Object read(@Nullable String text) {
      if (text == null) {
        return null;
      }
      return switch (kind) {
        case BOOLEAN -> Boolean.valueOf(text);
        case EXACT, FLOAT ->
            text.equals("NaN") || text.endsWith("Infinity") ? text : new BigDecimal(text);
        default -> text;
      };
    }

    /** A caller's value. One whose numbers are floating point sends an exact one as text. */
    public @Nullable Object typed(@Nullable Object value) {
      if (kind != Kind.EXACT
          || value == null
          || value instanceof BigDecimal
          || value.equals("NaN")) {
        return value;
      }
      try {
        if (value instanceof String text && text.length() <= ChangeSet.MAX_DIGITS) {
          return Row.of(name, 0, Map.of(name, new BigDecimal(text))).number(name);
        }
        throw new NumberFormatException();
      } catch (NumberFormatException e) {
        throw new EarmarkException(
            ErrorCode.BAD_VALUE,
            "Column %s takes a number, not %s.".formatted(name, Words.of(value)),
            e);
      }
    }

    /** A number at this column's scale. It is refused, never rounded, if it is finer. */
    public BigDecimal exact(String shown, BigDecimal value) {
      if (scale != null && value.stripTrailingZeros().scale() > scale && value.signum() != 0) {
        throw new EarmarkException(
            ErrorCode.BAD_AMOUNT,
            "The value %s is finer than the unit of %s, %s."
                .formatted(
                    Words.of(value),
                    shown,
                    BigDecimal.ONE.scaleByPowerOfTen(-scale).toPlainString()));
      }
      return scale == null ? value : value.setScale(Math.max(scale, 0));
    }
  }
}
