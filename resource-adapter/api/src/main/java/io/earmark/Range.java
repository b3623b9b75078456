package io.earmark;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;

/**
 * How far one item may move: from minus {@code take} to plus {@code add}.
 *
 * @param column the governed column, as for {@link Earmark#escrow}
 * @param key the row
 * @param take how much may be taken; zero or more
 * @param add how much may be added; zero or more
 */
public record Range(String column, Key key, BigDecimal take, BigDecimal add) {
  /** Checks what can be checked without knowing the column. */
  public Range {
    requireNonNull(key, "key");
    if (column == null) {
      throw new EarmarkException(ErrorCode.UNKNOWN_COLUMN, "The column's name is null.");
    }
    if (take == null || add == null || take.signum() < 0 || add.signum() < 0) {
      throw new EarmarkException(
          ErrorCode.BAD_AMOUNT,
          "The range for %s has take %s and add %s, but each must be zero or more."
              .formatted(column, take, add));
    }
  }

  /** Room to take and to add. */
  public static Range of(String column, Object key, BigDecimal take, BigDecimal add) {
    return new Range(column, Key.from(key), take, add);
  }

  /** Room to take and to add whole amounts. */
  public static Range of(String column, Object key, long take, long add) {
    return of(column, key, BigDecimal.valueOf(take), BigDecimal.valueOf(add));
  }

  /** Room to take. */
  public static Range take(String column, Object key, BigDecimal amount) {
    return of(column, key, amount, BigDecimal.ZERO);
  }

  /** Room to take a whole amount. */
  public static Range take(String column, Object key, long amount) {
    return of(column, key, amount, 0);
  }

  /** Room to add. */
  public static Range add(String column, Object key, BigDecimal amount) {
    return of(column, key, BigDecimal.ZERO, amount);
  }

  /** Room to add a whole amount. */
  public static Range add(String column, Object key, long amount) {
    return of(column, key, 0, amount);
  }
}
