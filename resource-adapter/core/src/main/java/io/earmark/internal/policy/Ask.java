package io.earmark.internal.policy;

import io.earmark.Claimant;
import io.earmark.Reservation;
import java.math.BigDecimal;

/**
 * One claim, as a policy judges it.
 *
 * @param kind one of {@link Policy#KINDS}
 * @param target its column or, for a slot, its table
 * @param amount how much of the item its account would then hold, on the larger side
 * @param count how many reservations of cells and rows its account would then have on the table
 */
public record Ask(String kind, String target, BigDecimal amount, int count) {
  /** A quota's range or an escrow reservation. */
  public static Ask amount(Claimant claimant, String column, BigDecimal total) {
    String kind = claimant == Claimant.QUOTA ? Policy.QUOTA : Reservation.Kind.ESCROW.label();
    return new Ask(kind, column, total, 0);
  }

  /** Any other reservation. */
  public static Ask count(Reservation.Kind kind, String target, int total) {
    return new Ask(kind.label(), target, BigDecimal.ZERO, total);
  }

  boolean isOn(Target scope) {
    return kind.endsWith(Reservation.Kind.SLOT.label())
        ? scope.name().equals(target)
        : scope.hasColumn(target);
  }
}
