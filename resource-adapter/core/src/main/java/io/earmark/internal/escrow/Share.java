package io.earmark.internal.escrow;

import io.earmark.Change;
import io.earmark.Range;

/**
 * A range whose column, key and amounts have been checked.
 *
 * @param column the governed column
 * @param item the item
 * @param range how much, at the column's scale
 */
public record Share(Column column, ItemId item, Hold range) {
  /** Checks a range against its column. */
  public static Share of(Range range, Column column) {
    return new Share(
        column,
        column.item(range.key()),
        Hold.range(column.amount(range.take()), column.amount(range.add())));
  }

  /** The same item with another range. */
  public Share with(Hold other) {
    return new Share(column, item, other);
  }

  /** One side of it as a change, which must fit for the range to be granted. */
  public Line line(boolean take) {
    return new Line(take ? Change.Kind.TAKE : Change.Kind.ADD, column, item, range.side(take));
  }

  /** How messages print the item. */
  public String describe() {
    return column.describe(item.key());
  }
}
