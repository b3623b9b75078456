package io.earmark.internal.owner;

import io.earmark.Claimant;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The stored record of whoever has claims: a branch, a quota or a lease.
 *
 * @param id its name in the store and on the command line
 * @param state where it is in its life
 * @param xid the transaction manager's name for a branch; null in a local transaction
 * @param steps how many requests a branch has been granted; the others' last claim number
 * @param hasIds whether it has request ids
 * @param heuristic whether an operator decided it and its manager has yet to learn so
 * @param deadline when it expires unless prepared; once it has ended, until when it is remembered
 * @param endedAt when it ended
 * @param traits what it is
 */
public record Owner(
    UUID id,
    State state,
    @Nullable String xid,
    int steps,
    boolean hasIds,
    boolean heuristic,
    Instant deadline,
    @Nullable Instant endedAt,
    Traits traits) {

  /** Where an owner is in its life. All but the first two are final. */
  public enum State {
    ACTIVE,
    /** A branch that has voted, or the quota that it uses. */
    PREPARED,
    COMMITTED,
    ROLLED_BACK,
    EXPIRED,
    /** A quota or lease that has ended. Its {@link PromiseRecord} says how. */
    CLOSED
  }

  /**
   * What an owner is.
   *
   * @param kind a transaction, a quota or a lease
   * @param startedAt when it began; null until it has been stored
   * @param role a branch's role
   * @param sources the quotas and leases that a branch uses
   * @param cause who preempted a branch, and why, as a clause about it
   * @param versioning set if a branch has a multiversion transaction, or has used a bi-state table
   */
  public record Traits(
      Claimant kind,
      @Nullable Instant startedAt,
      @Nullable String role,
      List<UUID> sources,
      @Nullable String cause,
      @Nullable Versioning versioning) {}

  /** How a branch's multiversion transaction ends. */
  public enum Versioning {
    OPEN,
    /** It terminates only when someone says so, and so do the branch's adds. */
    WITHHELD
  }

  /** A branch that has been granted nothing yet. */
  public static Owner begin(UUID id, @Nullable String xid, Instant deadline) {
    return begin(Claimant.TRANSACTION, id, xid, deadline);
  }

  /** An owner that has been granted nothing yet. */
  public static Owner begin(Claimant kind, UUID id, @Nullable String xid, Instant deadline) {
    Traits traits = new Traits(kind, null, null, List.of(), null, null);
    return new Owner(id, State.ACTIVE, xid, 0, false, false, deadline, null, traits);
  }

  /** A transaction, a quota or a lease. */
  public Claimant kind() {
    return traits.kind();
  }

  /** A branch's role. */
  public @Nullable String role() {
    return traits.role();
  }

  /** The quotas and leases that a branch uses. */
  public List<UUID> sources() {
    return traits.sources();
  }

  /** Who preempted a branch, and why. */
  public @Nullable String cause() {
    return traits.cause();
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
  public Owner stepped(boolean withId) {
    return new Owner(
        id, state, xid, steps + 1, hasIds || withId, heuristic, deadline, endedAt, traits);
  }

  /** A branch in this role, using these quotas and leases. */
  public Owner acting(@Nullable String role, List<UUID> sources) {
    return with(
        new Traits(kind(), traits.startedAt(), role, sources, cause(), traits.versioning()));
  }

  /** A branch with a multiversion transaction. */
  public Owner versioning(Versioning how) {
    return with(new Traits(kind(), traits.startedAt(), role(), sources(), cause(), how));
  }

  /** A quota or lease that is in force, in this state and until then. */
  public Owner standing(State next, Instant until) {
    return new Owner(id, next, xid, steps, hasIds, false, until, null, traits);
  }

  /** After its deadline has passed. */
  public Owner expired(Instant now) {
    return new Owner(id, State.EXPIRED, xid, steps, hasIds, false, deadline, now, traits);
  }

  /** A quota or lease that has ended. */
  public Owner closed(Instant now) {
    return finished(State.CLOSED, now);
  }

  /** An active branch that a role has rolled back, remembered so that it can be told why. */
  public Owner preempted(String cause, Instant now) {
    return forced(State.ROLLED_BACK, now)
        .with(
            new Traits(kind(), traits.startedAt(), role(), sources(), cause, traits.versioning()));
  }

  Owner prepared(@Nullable String preparedXid) {
    return new Owner(id, State.PREPARED, preparedXid, steps, hasIds, false, deadline, null, traits);
  }

  /** Ended by its manager, who needs no record of it. */
  Owner finished(State outcome, Instant now) {
    return new Owner(
        id, outcome, xid, steps, hasIds, false, now, endedAt == null ? now : endedAt, traits);
  }

  /** Ended by an operator, and remembered so that its manager can be told. */
  Owner forced(State outcome, Instant now) {
    return new Owner(
        id, outcome, xid, steps, hasIds, state == State.PREPARED, deadline, now, traits);
  }

  private Owner with(Traits other) {
    return new Owner(id, state, xid, steps, hasIds, heuristic, deadline, endedAt, other);
  }
}
