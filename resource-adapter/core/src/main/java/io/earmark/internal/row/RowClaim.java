package io.earmark.internal.row;

import io.earmark.Reservation;
import io.earmark.ReservationId;

/**
 * The stored record of a reservation of a cell or of rows.
 *
 * @param id its lease and number
 * @param kind any but escrow
 * @param target how messages print its column or, for a slot, its table
 * @param scope what it covers
 * @param cancelled whether its holder has given it back
 * @param temporary whether a temporary value of its own is still in a row
 * @param inUse whether a transaction that wrote under it is still open
 */
public record RowClaim(
    ReservationId id,
    Reservation.Kind kind,
    String target,
    Extent scope,
    boolean cancelled,
    boolean temporary,
    boolean inUse) {

  /** The same, with what a closer look has shown. */
  public RowClaim found(boolean hasTemporary, boolean isInUse) {
    return new RowClaim(id, kind, target, scope, cancelled, hasTemporary, isInUse);
  }

  /** How messages print it. */
  public String describe() {
    return "a " + kind.label() + " reservation on " + scope.describe(target);
  }
}
