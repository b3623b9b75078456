package io.earmark.internal.program;

import java.math.BigDecimal;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What an expression gives. On the server nothing is in doubt.
 *
 * <p>An error travels in the value, and is raised where that decides something or is written. So a
 * step whose result goes unused cannot break a guarantee.
 *
 * @param datum null for SQL's null. If it is in doubt, a guess
 * @param doubt why the server may get another value
 * @param drift set if it is a governed cell's value, plus or minus something
 * @param fresh whether it is a new id, which no row has yet
 */
public record Value(
    @Nullable Object datum,
    @Nullable Failure flaw,
    @Nullable Lack doubt,
    @Nullable Drift drift,
    boolean fresh) {

  /** SQL's null. */
  public static final Value NULL = of(null);

  /**
   * How a number follows a governed cell.
   *
   * @param cell as {@code table.column[key]}
   * @param whole whether it is an integer, whatever the cell holds
   * @param exact whether its distance from the cell's value is beyond doubt
   * @param low the least that the server can get, if that is known
   * @param high the most
   */
  public record Drift(
      String cell,
      boolean whole,
      boolean exact,
      @Nullable BigDecimal low,
      @Nullable BigDecimal high) {

    Drift moved(BigDecimal by, boolean sure) {
      return sure
          ? new Drift(
              cell,
              whole && by.stripTrailingZeros().scale() <= 0,
              exact,
              low == null ? null : low.add(by),
              high == null ? null : high.add(by))
          : blurred();
    }

    Drift blurred() {
      return new Drift(cell, false, false, null, null);
    }
  }

  /** One that is beyond doubt. */
  public static Value of(@Nullable Object datum) {
    return new Value(datum, null, null, null, false);
  }

  /** One that cannot be had. */
  public static Value flawed(Failure flaw, @Nullable Lack doubt) {
    return new Value(null, flaw, doubt, null, false);
  }

  /** The value of a governed cell, as far as the server's lies between two numbers. */
  public static Value governed(
      ColumnModel column,
      String cell,
      BigDecimal datum,
      @Nullable Lack doubt,
      @Nullable BigDecimal low,
      @Nullable BigDecimal high) {
    Integer scale = column.scale();
    return new Value(
        datum, null, doubt, new Drift(cell, scale != null && scale <= 0, true, low, high), false);
  }

  /** Whether the server gets just this. */
  public boolean isSure() {
    return doubt == null;
  }

  /** Whether a reservation says something of it, if not all. */
  public boolean isBounded() {
    return drift != null && (drift.low() != null || drift.high() != null);
  }

  /** The same, in doubt for this reason too, if one is given. */
  public Value doubting(@Nullable Lack lack) {
    return lack == null
        ? this
        : new Value(datum, flaw, lack, drift == null ? null : drift.blurred(), false);
  }

  /** Its datum, or its error. */
  public @Nullable Object require() {
    if (flaw != null) {
      throw flaw;
    }
    return datum;
  }

  /** Its text, or its error. */
  public @Nullable String text() {
    Object there = require();
    return there == null ? null : Type.text(there);
  }

  /** Whether it is true, and so neither null nor an error. */
  public boolean isTrue() {
    return datum instanceof Boolean truth && truth;
  }

  Value as(Type type) {
    Value converted = map(there -> there == null ? null : type.read(Type.text(there)));
    // Whether the server's value is whole is in doubt, and so whether it is an error.
    return type == Type.INTEGER && drift != null && !drift.whole()
        ? converted.doubting(doubt)
        : converted;
  }

  /** Another form of the same value, or the {@link Failure} that the function throws. */
  Value map(UnaryOperator<@Nullable Object> form) {
    try {
      return flaw == null ? new Value(form.apply(datum), null, doubt, drift, fresh) : this;
    } catch (Failure e) {
      return flawed(e, doubt);
    }
  }
}
