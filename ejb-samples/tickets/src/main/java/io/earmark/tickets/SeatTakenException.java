package io.earmark.tickets;

import jakarta.ejb.ApplicationException;

/** The seat is sold, or reserved for someone else. */
@ApplicationException(rollback = true)
public final class SeatTakenException extends RuntimeException {

  private static final long serialVersionUID = 1L;

  SeatTakenException(String seat) {
    super("Seat " + seat + " is taken.");
  }
}
