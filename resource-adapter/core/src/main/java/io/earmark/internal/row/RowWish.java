package io.earmark.internal.row;

import io.earmark.Reservation;
import io.earmark.internal.escrow.ItemId;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A reservation of a cell or of rows, checked against its table.
 *
 * @param kind any but escrow
 * @param table the table
 * @param target how messages print its column or, for a slot, its table
 * @param scope what it covers
 * @param temporary the value to show meanwhile, with the column's own name
 */
public record RowWish(
    Reservation.Kind kind,
    Table table,
    String target,
    Extent scope,
    Reservation.@Nullable Temporary temporary) {

  /** The item that it would take out of escrow's reach, if its cell is governed. */
  public Optional<ItemId> item() {
    return scope instanceof Extent.OneCell cell && kind != Reservation.Kind.VALUE_USE
        ? Optional.ofNullable(table.governed().get(cell.column()))
            .map(id -> new ItemId(id, cell.key()))
        : Optional.empty();
  }

  /** Whether it is judged with no other request beside it. */
  public boolean solitary() {
    return temporary != null || scope instanceof Extent.Matching || item().isPresent();
  }

  /** How messages print what it covers. */
  public String describe() {
    return scope.describe(target);
  }
}
