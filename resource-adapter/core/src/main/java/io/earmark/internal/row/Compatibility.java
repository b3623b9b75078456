package io.earmark.internal.row;

import io.earmark.Reservation;

/** Which claims of different holders may cover the same data. */
public final class Compatibility {
  private Compatibility() {}

  /** Whether two reservations go together. Two of escrow do only while the bounds hold. */
  public static boolean allows(Reservation.Kind a, Reservation.Kind b) {
    return a == Reservation.Kind.VALUE_USE
        || b == Reservation.Kind.VALUE_USE
        || (a == Reservation.Kind.ESCROW && b == Reservation.Kind.ESCROW)
        || (shared(a) && shared(b));
  }

  /** Whether a reservation stops other people's changes, and not only their reservations. */
  public static boolean exclusive(Reservation.Kind kind) {
    return kind == Reservation.Kind.VALUE_CHANGE || kind == Reservation.Kind.SLOT;
  }

  private static boolean shared(Reservation.Kind kind) {
    return kind == Reservation.Kind.SHARED_VALUE_CHANGE || kind == Reservation.Kind.SHARED_SLOT;
  }
}
