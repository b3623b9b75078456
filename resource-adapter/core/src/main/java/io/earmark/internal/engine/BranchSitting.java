package io.earmark.internal.engine;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.RefusedException;
import io.earmark.Savepoint;
import io.earmark.internal.batch.Enrol;
import io.earmark.internal.batch.RequestId;
import io.earmark.internal.batch.RowAccess;
import io.earmark.internal.batch.Seat;
import io.earmark.multiversion.LongTransaction;
import java.time.Duration;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;

/** A branch's part in multiversion transactions. Its calls take their turn with the branch's. */
public final class BranchSitting implements Sitting {
  private final Branch branch;
  private final Tab tab;
  private final Steps steps;

  BranchSitting(Branch branch, Tab tab, Steps steps) {
    this.branch = branch;
    this.tab = tab;
    this.steps = steps;
  }

  @Override
  public RowAccess.Result access(Function<Seat, RowAccess> command) {
    synchronized (branch) {
      UUID party = begin();
      try {
        RowAccess.Result result = steps.await(command.apply(seat(party)), Duration.ZERO);
        steps.granted();
        tab.enrolment.entered(party, result.step());
        return result;
      } catch (RefusedException e) {
        if (e.code() == ErrorCode.LOST) {
          steps.doom("it lost to transaction " + e.conflicts().get(0).owner());
        }
        throw e;
      }
    }
  }

  /** As {@link io.earmark.Earmark#withholdTermination}. */
  public UUID withhold() {
    synchronized (branch) {
      if (tab.hasAddedDirectly()) {
        throw directAdd();
      }
      UUID party = begin();
      enrol(new Enrol(Enrol.What.WITHHOLD, seat(party), null));
      tab.enrolment.withhold();
      return party;
    }
  }

  static EarmarkException directAdd() {
    return new EarmarkException(
        ErrorCode.WRONG_TRANSACTION,
        "An add to a row that this transaction has written by SQL goes straight into it, so its termination cannot be withheld.");
  }

  /** As {@link io.earmark.multiversion.LongTransactions#commit}. */
  boolean takeOver(LongTransaction transaction) {
    synchronized (branch) {
      if (transaction.id().equals(tab.enrolment.party())) {
        return true;
      }
      if (tab.enrolment.party() != null || !tab.marks().isEmpty()) {
        throw new EarmarkException(
            ErrorCode.WRONG_TRANSACTION,
            "A transaction takes a long one over before any multiversion call of its own, and outside any savepoint.");
      }
      // The id lets a repeat tell a commit from a rollback. If the long one has ended, it must not
      // stay.
      try (Savepoint start = branch.mark(null)) {
        if (branch
            .take(RequestId.of("long transaction " + transaction.id(), Stream.of()))
            .isPresent()) {
          return false;
        }
        enrol(new Enrol(Enrol.What.TAKE_OVER, seat(transaction.id()), transaction.lease()));
        start.release();
        return true;
      }
    }
  }

  private UUID begin() {
    if (tab.enrolment.party() == null) {
      enrol(new Enrol(Enrol.What.BEGIN, seat(branch.id()), null));
    }
    return requireNonNull(tab.enrolment.party());
  }

  private void enrol(Enrol command) {
    int step = steps.await(command, Duration.ZERO);
    steps.granted();
    tab.enrolment.entered(command.seat().party(), step);
  }

  private Seat seat(UUID party) {
    return new Seat(party, branch.step(Set.of(), null), branch.stance(), null, steps.timeLeft());
  }
}
