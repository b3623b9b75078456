package io.earmark.internal.engine;

import io.earmark.Claimant;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Standing;
import io.earmark.Terms;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One caller's dealings with quotas and leases. */
@SuppressWarnings("DoNotCallSuggester")
public final class Desk implements Desks {
  @Override
  public <T> T at(Function<Desk, T> call) {
    return call.apply(this);
  }

  UUID grant(Claimant kind, Terms terms, Collection<? extends Reservation> reservations) {
    throw new UnsupportedOperationException();
  }

  UUID begin(Collection<? extends Reservation> reservations) {
    throw new UnsupportedOperationException();
  }

  void resize(QuotaHandle quota, Collection<? extends Reservation> ranges) {
    throw new UnsupportedOperationException();
  }

  List<Reserved> reserve(
      LeaseHandle lease, Collection<? extends Reservation> reservations, @Nullable String id) {
    throw new UnsupportedOperationException();
  }

  Standing prolong(Promise promise, Duration duration) {
    throw new UnsupportedOperationException();
  }

  Standing end(Promise promise, Standing.State how, @Nullable String reason) {
    throw new UnsupportedOperationException();
  }

  Standing standing(Promise promise) {
    throw new UnsupportedOperationException();
  }

  List<Reserved> reservations(Promise promise) {
    throw new UnsupportedOperationException();
  }

  boolean cancel(ReservationId id) {
    throw new UnsupportedOperationException();
  }

  void handOver(LeaseHandle from, LeaseHandle to, Range part, @Nullable String id) {
    throw new UnsupportedOperationException();
  }

  Reserved valueUse(LeaseHandle lease, String column, Key key) {
    throw new UnsupportedOperationException();
  }
}
