package io.earmark.internal.owner;

import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The stored record of a branch.
 *
 * @param id its name in the store and on the command line
 * @param state where it is in its life
 * @param xid the transaction manager's name for it; null in a local transaction
 * @param steps how many requests it has been granted
 * @param hasIds whether it has request ids
 * @param heuristic whether an operator decided it and its manager has yet to learn so
 * @param deadline when it expires unless prepared; once it has ended, until when it is remembered
 * @param endedAt when it ended
 */
public record Owner(
    UUID id,
    State state,
    @Nullable String xid,
    int steps,
    boolean hasIds,
    boolean heuristic,
    Instant deadline,
    @Nullable Instant endedAt) {

  /** Where a branch is in its life. The last three are final. */
  public enum State {
    ACTIVE,
    PREPARED,
    COMMITTED,
    ROLLED_BACK,
    EXPIRED
  }

  /** A branch that has been granted nothing yet. */
  public static Owner begin(UUID id, @Nullable String xid, Instant deadline) {
    return new Owner(id, State.ACTIVE, xid, 0, false, false, deadline, null);
  }

  /** Whether its deadline has passed and nobody has recorded that yet. */
  public boolean lapsed(Instant now) {
    return state == State.ACTIVE && !now.isBefore(deadline);
  }

  /** Whether its claims no longer count. */
  public boolean ended() {
    return state != State.ACTIVE && state != State.PREPARED;
  }

  /** Whether anyone may still ask what became of it. */
  public boolean remembered(Instant now) {
    return !ended() || heuristic || now.isBefore(deadline);
  }

  /** After one more granted request. */
  public Owner stepped(boolean note) {
    return new Owner(id, state, xid, steps + 1, hasIds || note, heuristic, deadline, endedAt);
  }

  /** After its deadline has passed. */
  public Owner expired(Instant now) {
    return new Owner(id, State.EXPIRED, xid, steps, hasIds, false, deadline, now);
  }

  Owner prepared(@Nullable String preparedXid) {
    return new Owner(id, State.PREPARED, preparedXid, steps, hasIds, false, deadline, null);
  }

  /** Ended by its manager, who needs no record of it. */
  Owner finished(State outcome, Instant now) {
    return new Owner(id, outcome, xid, steps, hasIds, false, now, endedAt == null ? now : endedAt);
  }

  /** Ended by an operator, and remembered so that its manager can be told. */
  Owner forced(State outcome, Instant now) {
    return new Owner(id, outcome, xid, steps, hasIds, state == State.PREPARED, deadline, now);
  }
}
