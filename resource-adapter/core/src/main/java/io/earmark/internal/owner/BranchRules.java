package io.earmark.internal.owner;

import io.earmark.internal.owner.Owner.State;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Which verb takes a branch from which state to which. Every verb is safe to repeat. */
public final class BranchRules {

  /**
   * The result of a verb.
   *
   * @param verdict the answer
   * @param next the branch afterwards
   */
  public record Transition(Verdict verdict, Owner next) {}

  private BranchRules() {}

  /**
   * Why a branch cannot take another step, or null if it can.
   *
   * @param steps how many requests its server knows were granted. Holds are not flushed, so a crash
   *     can lose the latest; the count is how that shows.
   */
  public static @Nullable Verdict objection(Owner owner, int steps, Instant now) {
    return switch (owner.state()) {
      case ACTIVE -> {
        if (owner.lapsed(now)) {
          yield Verdict.TIMED_OUT;
        }
        yield owner.steps() == steps ? null : Verdict.LOST;
      }
      case EXPIRED -> Verdict.TIMED_OUT;
      case ROLLED_BACK, CLOSED -> Verdict.ROLLED_BACK;
      case PREPARED, COMMITTED -> Verdict.NOT_ALLOWED;
    };
  }

  /** Applies a verb. The xid is the one under which a prepare is recorded. */
  public static Transition apply(
      Verb verb, Owner owner, int steps, @Nullable String xid, Instant now) {
    return switch (verb) {
      case PREPARE ->
          owner.state() == State.PREPARED
              ? done(owner)
              : vote(owner, steps, owner.prepared(xid), now);
      case COMMIT_ONE_PHASE -> vote(owner, steps, owner.finished(State.COMMITTED, now), now);
      case COMMIT -> commit(owner, now);
      case ROLLBACK -> rollback(owner, now);
      case ABANDON -> owner.state() == State.ACTIVE ? rollback(owner, now) : notAllowed(owner);
      case FORCE_COMMIT -> force(owner, State.COMMITTED, now);
      case FORCE_ROLLBACK -> force(owner, State.ROLLED_BACK, now);
      case FORGET ->
          owner.heuristic() ? done(owner.finished(owner.state(), now)) : notAllowed(owner);
    };
  }

  private static Transition vote(Owner owner, int steps, Owner ifSound, Instant now) {
    Verdict objection = objection(owner, steps, now);
    if (objection == null) {
      return done(ifSound);
    }
    if (objection == Verdict.NOT_ALLOWED || owner.heuristic()) {
      return new Transition(objection, owner);
    }
    return new Transition(objection, owner.finished(State.ROLLED_BACK, now));
  }

  private static Transition commit(Owner owner, Instant now) {
    if (owner.state() == State.PREPARED || owner.state() == State.COMMITTED) {
      return done(owner.finished(State.COMMITTED, now));
    }
    return owner.heuristic()
        ? new Transition(Verdict.HEURISTIC_ROLLBACK, owner)
        : notAllowed(owner);
  }

  private static Transition rollback(Owner owner, Instant now) {
    if (owner.state() != State.COMMITTED) {
      return done(owner.finished(State.ROLLED_BACK, now));
    }
    return owner.heuristic() ? new Transition(Verdict.HEURISTIC_COMMIT, owner) : notAllowed(owner);
  }

  private static Transition force(Owner owner, State outcome, Instant now) {
    boolean back = outcome == State.ROLLED_BACK;
    if (owner.state() == outcome || (back && owner.state() == State.EXPIRED)) {
      return done(owner);
    }
    boolean allowed = owner.state() == State.PREPARED || (back && owner.state() == State.ACTIVE);
    return allowed ? done(owner.forced(outcome, now)) : notAllowed(owner);
  }

  private static Transition done(Owner next) {
    return new Transition(Verdict.DONE, next);
  }

  private static Transition notAllowed(Owner owner) {
    return new Transition(Verdict.NOT_ALLOWED, owner);
  }
}
