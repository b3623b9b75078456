package io.earmark.internal.program;

import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.Ordering.Family;
import java.math.BigDecimal;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A column, as programs see it.
 *
 * @param field its name, and how its values compare
 * @param required whether it is NOT NULL
 * @param size the most characters, or digits before the point; null for no limit
 * @param scale its decimal places, if they are fixed
 * @param omitted what an INSERT that leaves it out puts there
 * @param constant that value, if it is {@code CONSTANT}
 * @param indexed whether an index limits the size of its values
 * @param hazard what could refuse or alter a value in a way that a device cannot foresee
 * @param bounds set if it is governed
 */
public record ColumnModel(
    Field field,
    boolean required,
    @Nullable Integer size,
    @Nullable Integer scale,
    Omitted omitted,
    @Nullable String constant,
    boolean indexed,
    @Nullable String hazard,
    @Nullable Bounds bounds) {

  /** Kinds of default. */
  public enum Omitted {
    /** Null too. */
    CONSTANT,
    /** The server's time. */
    CLOCK,
    OTHER
  }

  /** The bounds of a governed column. One that depends on another column is null. */
  public record Bounds(@Nullable BigDecimal min, @Nullable BigDecimal max) {}

  /** As the catalog has it. */
  public String name() {
    return field.name();
  }

  /** Whether Earmark governs it. */
  public boolean isGoverned() {
    return bounds != null;
  }

  /** The type of its values in a program. */
  public Type type() {
    return switch (field.ordering().family()) {
      case INTEGER -> Type.INTEGER;
      case NUMERIC, REAL, DOUBLE -> Type.NUMBER;
      case BOOLEAN -> Type.BOOLEAN;
      case UUID -> Type.UUID;
      case DATE -> Type.DATE;
      case TIME -> Type.TIME;
      case TIMESTAMP -> Type.TIMESTAMP;
      case TIMESTAMPTZ -> Type.INSTANT;
      default -> Type.TEXT;
    };
  }

  /**
   * A cell's value, from its text. One that a program cannot hold, such as NaN, fails when it is
   * used.
   */
  public Value read(@Nullable String text) {
    return Value.of(text == null ? null : unpadded(text)).as(type());
  }

  String unpadded(String text) {
    int end = text.length();
    while (field.ordering().family() == Family.CHAR && end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }

  /** A value as this column would hold it. Nothing is rounded or cut. */
  public Value fit(Value value) {
    return value.as(type()).map(this::fitted);
  }

  private @Nullable Object fitted(@Nullable Object datum) {
    if (datum == null) {
      return unless(required, "cannot be null", null);
    } else if (datum instanceof BigDecimal number) {
      BigDecimal exact = exact(number);
      int bits =
          Map.of("smallint", 15, "integer", 31, "bigint", 63)
              .getOrDefault(field.type(), Integer.MAX_VALUE);
      boolean large =
          exact.toBigInteger().bitLength() > bits
              || (size != null && exact.signum() != 0 && exact.precision() - exact.scale() > size);
      return unless(large, "cannot hold " + Type.shown(Type.text(number)), exact);
    } else if (datum instanceof String given) {
      String text = unpadded(given);
      boolean strange =
          field.ordering().family() == Family.ENUM && !field.ordering().labels().contains(text);
      return unless(
          strange || (size != null && text.codePointCount(0, text.length()) > size),
          "cannot hold " + Type.shown(text),
          text);
    }
    return datum;
  }

  /** A number at its scale. */
  BigDecimal exact(BigDecimal number) {
    if (scale == null) {
      return number;
    }
    unless(
        number.signum() != 0 && number.stripTrailingZeros().scale() > scale,
        "would have to round " + Type.shown(Type.text(number)),
        null);
    return number.setScale(Math.max(scale, 0));
  }

  private @Nullable Object unless(boolean wrong, String clause, @Nullable Object datum) {
    if (wrong) {
      throw new Failure("column " + Names.quoted(name()) + " " + clause);
    }
    return datum;
  }
}
