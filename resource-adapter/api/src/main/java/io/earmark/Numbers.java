package io.earmark;

import java.io.Serializable;
import java.math.BigDecimal;

/**
 * The state of one item. Inside a transaction, {@code value} includes that transaction's own
 * changes, and {@code held} and {@code incoming} are those of the others.
 *
 * @param stored what the table's column holds
 * @param value {@code stored} plus committed changes that are not yet in the column
 * @param held what open claims may still take
 * @param incoming what open claims may still add
 * @param uncleared committed adds that are in {@code value} but cannot be spent yet
 * @param min the lowest value allowed
 * @param max the highest value allowed
 */
public record Numbers(
    BigDecimal stored,
    BigDecimal value,
    BigDecimal held,
    BigDecimal incoming,
    BigDecimal uncleared,
    BigDecimal min,
    BigDecimal max)
    implements Serializable {

  /** What can be taken now: it fits if every open take commits and every open add rolls back. */
  public BigDecimal available() {
    return value.subtract(uncleared).subtract(held).subtract(min);
  }

  /** What can be added now: it fits if every open add commits and every open take rolls back. */
  public BigDecimal room() {
    return max.subtract(value).subtract(incoming);
  }
}
