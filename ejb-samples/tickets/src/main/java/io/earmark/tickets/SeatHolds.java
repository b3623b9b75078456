package io.earmark.tickets;

import io.earmark.Earmark;
import io.earmark.LeaseHandle;
import io.earmark.Reservation;
import io.earmark.Terms;
import jakarta.ejb.EJB;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.time.Duration;

/** Keeps a named seat for a customer who is making up their mind. */
@Stateless
public class SeatHolds {

  private static final Duration PATIENCE = Duration.ofMinutes(10);

  @Inject private Earmark earmark;
  @EJB private Programme programme;
  @EJB private Till till;

  /** Gives the caller the sole right to sell a seat. Others, plain SQL too, see it as held. */
  public LeaseHandle hold(String seat) {
    programme.seat(seat).requireUnsold();
    LeaseHandle lease =
        earmark
            .leases()
            .grant(
                Terms.lasting(PATIENCE),
                Reservation.valueChange(Seat.STATE, seat).showing(Seat.HELD));
    // It may have been sold between the check and the grant. From the grant on it cannot be.
    if (Seat.SOLD.equals(earmark.leases().reservations(lease).get(0).value())) {
      letGo(lease);
      throw new SeatTakenException(seat);
    }
    return lease;
  }

  /** Whether a hold is still in force. */
  public boolean lasts(LeaseHandle lease) {
    return earmark.leases().standing(lease).active();
  }

  /** Buys a held seat. Let go of the lease afterwards: before the commit, that would undo this. */
  public Sale buy(LeaseHandle lease, String name) {
    earmark.use(lease);
    Seat seat = programme.seat(name);
    return till.sellSeat(seat, programme.performance(seat.performance()).price());
  }

  /** Ends a hold. A seat that was not bought is free again. */
  public void letGo(LeaseHandle lease) {
    earmark.leases().release(lease);
  }
}
