package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Standing;
import io.earmark.Terms;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The API for leases, in terms of a {@link Desk}. */
public final class LeaseCalls implements Leases {
  private final Desks desks;

  /** Each call goes to the desk that is current then. */
  public LeaseCalls(Desks desks) {
    this.desks = desks;
  }

  @Override
  public LeaseHandle grant(Terms terms, Collection<? extends Reservation> reservations) {
    return new LeaseHandle(desks.at(desk -> desk.grant(Claimant.LEASE, terms, reservations)));
  }

  @Override
  public Standing renew(LeaseHandle lease, Duration duration) {
    return desks.at(desk -> desk.prolong(lease, duration));
  }

  @Override
  public Standing release(LeaseHandle lease) {
    return desks.at(desk -> desk.end(lease, Standing.State.RELEASED, null));
  }

  @Override
  public Standing revoke(LeaseHandle lease, String reason) {
    requireNonNull(reason, "reason");
    return desks.at(desk -> desk.end(lease, Standing.State.REVOKED, reason));
  }

  @Override
  public Standing standing(LeaseHandle lease) {
    return desks.at(desk -> desk.standing(lease));
  }

  @Override
  public List<Reserved> reserve(
      LeaseHandle lease,
      Collection<? extends Reservation> reservations,
      @Nullable String requestId) {
    return desks.at(desk -> desk.reserve(lease, reservations, requestId));
  }

  @Override
  public boolean cancel(ReservationId reservation) {
    return desks.at(desk -> desk.cancel(reservation));
  }

  @Override
  public void handOver(LeaseHandle from, LeaseHandle to, Range part, @Nullable String requestId) {
    desks.at(
        desk -> {
          desk.handOver(from, to, part, requestId);
          return to;
        });
  }

  @Override
  public List<Reserved> reservations(LeaseHandle lease) {
    return desks.at(desk -> desk.reservations(lease));
  }

  @Override
  public <T> @Nullable T value(LeaseHandle lease, String column, Object key, Class<T> type) {
    return desks.at(desk -> desk.valueUse(lease, column, Key.from(key))).valueAs(type);
  }
}
