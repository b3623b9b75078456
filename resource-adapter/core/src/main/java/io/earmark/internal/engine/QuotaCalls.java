package io.earmark.internal.engine;

import io.earmark.Claimant;
import io.earmark.QuotaHandle;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.Standing;
import io.earmark.Terms;
import java.time.Duration;
import java.util.Collection;
import java.util.List;

/** The API for quotas, in terms of a {@link Desk}. */
public final class QuotaCalls implements Quotas {
  private final Desks desks;

  /** Each call goes to the desk that is current then. */
  public QuotaCalls(Desks desks) {
    this.desks = desks;
  }

  @Override
  public QuotaHandle grant(Terms terms, Collection<Range> ranges) {
    return new QuotaHandle(desks.at(desk -> desk.grant(Claimant.QUOTA, terms, escrow(ranges))));
  }

  @Override
  public QuotaHandle begin(Collection<Range> ranges) {
    return new QuotaHandle(desks.at(desk -> desk.begin(escrow(ranges))));
  }

  @Override
  public Standing extend(QuotaHandle quota, Duration duration) {
    return desks.at(desk -> desk.prolong(quota, duration));
  }

  @Override
  public void resize(QuotaHandle quota, Collection<Range> ranges) {
    desks.at(
        desk -> {
          desk.resize(quota, escrow(ranges));
          return quota;
        });
  }

  @Override
  public Standing cancel(QuotaHandle quota) {
    return desks.at(desk -> desk.end(quota, Standing.State.CANCELLED, null));
  }

  @Override
  public Standing standing(QuotaHandle quota) {
    return desks.at(desk -> desk.standing(quota));
  }

  @Override
  public List<Reserved> ranges(QuotaHandle quota) {
    return desks.at(desk -> desk.reservations(quota));
  }

  private static List<Reservation.Amount> escrow(Collection<Range> ranges) {
    return ranges.stream().map(Reservation::escrow).toList();
  }
}
