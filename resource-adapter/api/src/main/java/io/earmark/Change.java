package io.earmark;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.Optional;

/**
 * One line of a {@link Request}.
 *
 * @param kind what to do
 * @param column the governed column, as for {@link Earmark#escrow}
 * @param key the row
 * @param amount how much; above zero
 */
public record Change(Kind kind, String column, Key key, BigDecimal amount) {

  /** What a change does to its item. */
  public enum Kind {
    /** Takes the whole amount. */
    TAKE,
    /**
     * Takes what is available, up to the amount. It may get zero, so it is never refused for lack.
     */
    TAKE_UP_TO,
    /** Adds the whole amount. */
    ADD
  }

  /** Checks what can be checked without knowing the column. */
  public Change {
    requireNonNull(kind, "kind");
    requireNonNull(key, "key");
    if (column == null) {
      throw new EarmarkException(ErrorCode.UNKNOWN_COLUMN, "The column's name is null.");
    }
    if (amount == null || amount.signum() <= 0) {
      throw new EarmarkException(
          ErrorCode.BAD_AMOUNT,
          "The amount for "
              + column
              + " is "
              + amount
              + ", but must be above zero."
              + " Take lowers a value and add raises it.");
    }
  }

  /** The take or add that moves an item by a signed amount; empty if that is zero. */
  public static Optional<Change> by(Cell item, BigDecimal amount) {
    Kind kind = amount.signum() < 0 ? Kind.TAKE : Kind.ADD;
    return amount.signum() == 0
        ? Optional.empty()
        : Optional.of(new Change(kind, item.column(), item.key(), amount.abs()));
  }

  /** Takes an amount from one item. */
  public static Change take(String column, Object key, BigDecimal amount) {
    return new Change(Kind.TAKE, column, Key.from(key), amount);
  }

  /** Takes a whole amount from one item. */
  public static Change take(String column, Object key, long amount) {
    return take(column, key, BigDecimal.valueOf(amount));
  }

  /** Takes what is available from one item, up to a limit. */
  public static Change takeUpTo(String column, Object key, BigDecimal limit) {
    return new Change(Kind.TAKE_UP_TO, column, Key.from(key), limit);
  }

  /** Takes what is available from one item, up to a whole limit. */
  public static Change takeUpTo(String column, Object key, long limit) {
    return takeUpTo(column, key, BigDecimal.valueOf(limit));
  }

  /** Adds an amount to one item. */
  public static Change add(String column, Object key, BigDecimal amount) {
    return new Change(Kind.ADD, column, Key.from(key), amount);
  }

  /** Adds a whole amount to one item. */
  public static Change add(String column, Object key, long amount) {
    return add(column, key, BigDecimal.valueOf(amount));
  }
}
