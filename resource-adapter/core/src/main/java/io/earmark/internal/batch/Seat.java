package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.RefusedException;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.Wanted;
import io.earmark.multiversion.LongTransaction;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where a multiversion request belongs: to a branch, or to a long transaction under its lease.
 *
 * @param party the multiversion transaction
 * @param step its place in its branch
 * @param stance that branch's
 * @param lease the lease, if it has no branch
 * @param patience how long it may wait for older transactions
 */
public record Seat(
    UUID party,
    @Nullable Step step,
    Stance stance,
    @Nullable LeaseHandle lease,
    Duration patience) {
  /** The seat of a long transaction. */
  public static Seat of(LongTransaction transaction) {
    return new Seat(transaction.id(), null, Stance.NONE, transaction.lease(), Duration.ZERO);
  }

  void want(Wanted wanted) {
    wanted.inquiry().versions().parties().add(party);
    Step.want(wanted, step, stance, List.of());
    if (lease != null) {
      wanted.promises().add(lease.id());
    }
  }

  /** Its branch or lease, if that is in force and the batch has its lock. */
  Owner owner(Ledger ledger) {
    return step != null ? step.owner(ledger, stance) : Promises.open(ledger, requireNonNull(lease));
  }

  /** Its transaction, if that is still this owner's. */
  Party party(Ledger ledger, Owner owner) {
    Party found = ledger.state().around().versions().parties().get(party);
    if (found != null && found.owner().equals(owner.id()) && !found.committed()) {
      return found;
    }
    throw step != null ? new Doomed(Verdict.LOST.reason()) : ended(party);
  }

  static RefusedException ended(UUID party) {
    return Conflicts.refusal(
        ErrorCode.ENDED,
        "Long transaction "
            + party
            + " has ended: it has committed or is committing, has rolled back, or has lost to another.",
        List.of());
  }

  /**
   * Records a granted step. A long transaction has no server that counts them, so each is flushed.
   */
  void record(Ledger ledger, Owner owner, Party next) {
    put(ledger, next);
    if (step == null) {
      ledger.changes().requireFlush();
    } else {
      ledger.put(
          owner
              .stepped(false)
              .versioning(next.withheld() ? Owner.Versioning.WITHHELD : Owner.Versioning.OPEN));
    }
  }

  static void put(Ledger ledger, Party party) {
    ledger.state().around().versions().parties().put(party.id(), party);
    ledger.changes().versioned.parties.put(party.id(), party);
  }

  /** Rolls a transaction back at once, so that nobody waits for its locks. */
  static void drop(Ledger ledger, UUID party) {
    ledger.state().around().versions().parties().remove(party);
    ledger.changes().versioned.dropped.add(party);
    ledger.changes().versioned.terminate();
    ledger.changes().requireFlush();
  }
}
