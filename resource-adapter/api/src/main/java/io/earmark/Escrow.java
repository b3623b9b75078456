package io.earmark;

import java.math.BigDecimal;
import java.math.RoundingMode;

/**
 * One governed column. A key is the row's primary key: a {@code String}, a number, a {@code UUID},
 * a {@code java.time} value, or a {@link Key} of several. An amount is above zero.
 *
 * <p>These are the short forms of {@link Earmark#submit}, which also offers request ids, waiting,
 * and several items at once.
 */
public interface Escrow {

  /** The column's name, as it was given. */
  String column();

  /** Its scale, key and bounds. */
  Definition definition();

  /** As {@link Earmark#pin}, for one item. */
  BigDecimal pin(Object key);

  /**
   * Multiplies an item's value, rounds that to the column's scale, and returns it. This pins the
   * item.
   *
   * @throws RefusedException if the result would break a bound or a claim
   */
  BigDecimal multiply(Object key, BigDecimal factor, RoundingMode rounding);

  /** The item's numbers, as the current transaction sees them. */
  Numbers read(Object key);

  /** Takes an amount, or says why not. */
  Outcome tryTake(Object key, BigDecimal amount);

  /** Takes a whole amount, or says why not. */
  default Outcome tryTake(Object key, long amount) {
    return tryTake(key, BigDecimal.valueOf(amount));
  }

  /**
   * Takes an amount.
   *
   * @throws RefusedException if less is available
   */
  default void take(Object key, BigDecimal amount) {
    tryTake(key, amount).orThrow();
  }

  /**
   * Takes a whole amount.
   *
   * @throws RefusedException if less is available
   */
  default void take(Object key, long amount) {
    tryTake(key, amount).orThrow();
  }

  /** Takes as much as is available, up to a limit, and returns that amount. It may be zero. */
  BigDecimal takeUpTo(Object key, BigDecimal limit);

  /** Takes as much as is available, up to a limit, and returns that amount. It may be zero. */
  default BigDecimal takeUpTo(Object key, long limit) {
    return takeUpTo(key, BigDecimal.valueOf(limit));
  }

  /** Adds an amount, or says why not. */
  Outcome tryAdd(Object key, BigDecimal amount);

  /** Adds a whole amount, or says why not. */
  default Outcome tryAdd(Object key, long amount) {
    return tryAdd(key, BigDecimal.valueOf(amount));
  }

  /**
   * Adds an amount.
   *
   * @throws RefusedException if there is less room below the maximum
   */
  default void add(Object key, BigDecimal amount) {
    tryAdd(key, amount).orThrow();
  }

  /**
   * Adds a whole amount.
   *
   * @throws RefusedException if there is less room below the maximum
   */
  default void add(Object key, long amount) {
    tryAdd(key, amount).orThrow();
  }
}
