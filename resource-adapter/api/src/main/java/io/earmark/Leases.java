package io.earmark;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Leases: a holder's reservations, which last for any number of transactions until one deadline.
 *
 * <p>Each call is durable when it returns, whatever becomes of the current transaction. A call that
 * a rule refuses throws {@link RefusedException}, and so does one that needs a lease that has
 * ended.
 */
public interface Leases {
  /** Grants a lease with all these reservations, of which there may be none, or grants nothing. */
  LeaseHandle grant(Terms terms, Collection<? extends Reservation> reservations);

  /** As {@link #grant(Terms, Collection)}. */
  default LeaseHandle grant(Terms terms, Reservation... reservations) {
    return grant(terms, List.of(reservations));
  }

  /** Makes it last at least this long from now. */
  Standing renew(LeaseHandle lease, Duration duration);

  /** Ends it, as its holder. If it has ended already, the result says how. */
  Standing release(LeaseHandle lease);

  /**
   * Ends it against its holder's will, with an event that gives the caller's name and the reason.
   * If it has ended already, the result says how.
   */
  Standing revoke(LeaseHandle lease, String reason);

  /** Whether it is in force, or how it ended. */
  Standing standing(LeaseHandle lease);

  /**
   * Grants all these reservations, or none. Escrow adds to what the lease has on the item; any
   * other reservation that the lease has already is returned as it is.
   *
   * @param requestId makes the call safe to send twice; may be null
   * @return the reservations, in the order asked
   */
  List<Reserved> reserve(
      LeaseHandle lease,
      Collection<? extends Reservation> reservations,
      @Nullable String requestId);

  /** As {@link #reserve(LeaseHandle, Collection, String)}, with no request id. */
  default List<Reserved> reserve(LeaseHandle lease, Reservation... reservations) {
    return reserve(lease, List.of(reservations), null);
  }

  /** Gives one reservation back, and returns false if it had ended already. */
  boolean cancel(ReservationId reservation);

  /**
   * Moves part of an escrow reservation to another lease. Nobody else can take it on the way.
   *
   * @param requestId makes the call safe to send twice; may be null
   */
  void handOver(LeaseHandle from, LeaseHandle to, Range part, @Nullable String requestId);

  /** Its reservations, oldest first. */
  List<Reserved> reservations(LeaseHandle lease);

  /**
   * The value that a value-use reservation holds for a cell, as {@link Reserved#valueAs} reads it.
   * The current transaction, if there is one, then {@linkplain Earmark#use uses} the lease.
   */
  <T> @Nullable T value(LeaseHandle lease, String column, Object key, Class<T> type);
}
