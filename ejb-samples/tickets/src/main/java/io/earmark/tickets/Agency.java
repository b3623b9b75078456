package io.earmark.tickets;

import static java.util.Objects.requireNonNull;

import io.earmark.Earmark;
import io.earmark.LeaseHandle;
import io.earmark.Reservation;
import io.earmark.Terms;
import jakarta.ejb.EJB;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.math.BigDecimal;
import java.time.Duration;

/** Lets an agent sell all day from an allotment, at the morning's price. */
@Stateless
public class Agency {

  @Inject private Earmark earmark;
  @EJB private Programme programme;
  @EJB private Till till;

  /** Reserves standing tickets, the price and a row of seats: all three, or nothing. */
  public LeaseHandle allot(String performance, int tickets, String row) {
    // A slot also covers rows that do not exist yet, so Earmark would grant one on any row.
    if (programme.seats(performance).stream().noneMatch(seat -> seat.row().equals(row))) {
      throw new BadRequestException(performance + " has no row " + row + ".");
    }
    return earmark
        .leases()
        .grant(
            Terms.lasting(Duration.ofDays(1)),
            Reservation.escrow(Performance.STANDING, performance, tickets),
            Reservation.valueUse(Performance.PRICE, performance),
            Reservation.slot("seat", "performance = ? and seat_row = ?", performance, row));
  }

  /** Sells standing tickets: from the allotment first, and then from what anyone may have. */
  public Sale sellStanding(LeaseHandle lease, String performance, int tickets) {
    earmark.use(lease);
    earmark.assume("patient");
    return till.sellStanding(performance, tickets, price(lease, performance));
  }

  /** Sells a seat: one in the allotted row, or one that nobody has reserved. */
  public Sale sellSeat(LeaseHandle lease, String name) {
    earmark.use(lease);
    Seat seat = programme.seat(name);
    return till.sellSeat(seat, price(lease, seat.performance()));
  }

  /** Gives back what is unsold. */
  public void close(LeaseHandle lease) {
    earmark.leases().release(lease);
  }

  private BigDecimal price(LeaseHandle lease, String performance) {
    return requireNonNull(
        earmark.leases().value(lease, Performance.PRICE, performance, BigDecimal.class));
  }
}
