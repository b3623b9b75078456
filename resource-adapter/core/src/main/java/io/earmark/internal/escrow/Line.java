package io.earmark.internal.escrow;

import io.earmark.Change;
import java.math.BigDecimal;

/**
 * A change whose column, key and amount have been checked.
 *
 * @param kind what to do
 * @param column the governed column
 * @param item the item
 * @param amount how much, at the column's scale
 */
public record Line(Change.Kind kind, Column column, ItemId item, BigDecimal amount) {

  /** Checks a change against its column. */
  public static Line of(Change change, Column column) {
    return new Line(
        change.kind(), column, column.item(change.key()), column.amount(change.amount()));
  }

  /** How messages print the item. */
  public String describe() {
    return column.describe(item.key());
  }
}
