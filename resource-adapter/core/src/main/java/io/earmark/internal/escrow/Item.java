package io.earmark.internal.escrow;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import java.math.BigDecimal;

/**
 * An item as one transaction finds it.
 *
 * @param cell what the user's row says
 * @param sums all that is promised, the transaction's own hold included
 * @param own the transaction's own hold
 */
public record Item(Cell cell, Sums sums, Hold own) {

  /** The numbers that the transaction sees: its own changes as made, the others' as open. */
  public Numbers numbers(Column column, String key) {
    BigDecimal stored = cell.stored();
    if (stored == null || cell.nullBound() != null) {
      String what = stored == null ? "its value" : "its bound " + cell.nullBound();
      throw new EarmarkException(
          ErrorCode.NULL_VALUE,
          "Cannot use %s: %s is null. Set it by SQL first.".formatted(column.describe(key), what));
    }
    Sums others = sums.replacing(own, Hold.NONE);
    return new Numbers(
        column.padded(stored),
        column.padded(stored.add(sums.pending()).add(own.net())),
        column.padded(others.held()),
        column.padded(others.incoming()),
        column.padded(sums.uncleared()),
        column.padded(cell.min()),
        column.padded(cell.max()));
  }

  /** The error for a key that no row has. */
  public static EarmarkException unknown(Column column, String key, boolean mayBeOwn) {
    String hint =
        mayBeOwn
            ? " If this transaction inserted it, only its own connection sees it:"
                + " call earmark.bind(connection) first."
            : "";
    return new EarmarkException(
        ErrorCode.UNKNOWN_KEY, "There is no row for " + column.describe(key) + "." + hint);
  }
}
