package io.earmark.internal.program;

import io.earmark.Reservation;
import org.jspecify.annotations.Nullable;

/**
 * Why a device cannot be sure of something.
 *
 * @param kind the reservation that would help; null if none would
 * @param target the cell, or the table
 * @param clause what is missing, in words
 */
public record Lack(Reservation.@Nullable Kind kind, String target, String clause) {

  /** A reservation is missing. */
  public static Lack of(Reservation.Kind kind, String target) {
    return new Lack(kind, target, "there is no " + kind.label() + " reservation on " + target);
  }
}
