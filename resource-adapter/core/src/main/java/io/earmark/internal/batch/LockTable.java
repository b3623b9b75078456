package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.Conflict;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.LockRules;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Versions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A batch's view of the locks on multiversion rows, for one transaction's request. */
record LockTable(Ledger ledger, Seat seat, Party me) {
  LockRules on(ItemId item, List<Lock> more) {
    List<Lock> stored = ledger.state().around().versions().locks().getOrDefault(item, List.of());
    return new LockRules(
        me,
        Stream.concat(
                stored.stream().flatMap(this::current),
                more.stream().filter(lock -> lock.item().equals(item)))
            .toList());
  }

  /**
   * A lock, unless its transaction has just rolled back. One that has just committed counts as open
   * until the next batch.
   */
  private Stream<Lock> current(Lock lock) {
    Party by = lock.by();
    Owner owner = by.committed() ? null : ledger.owner(by.owner());
    boolean ended =
        owner != null && owner.state() != Owner.State.COMMITTED && ledger.live(owner.id()) == null;
    if (ended) {
      ledger.changes().versioned.terminate();
    }
    // A lease may have handed its transaction to a branch before it ended, so the store decides
    // that.
    boolean gone = ended && requireNonNull(owner).kind() == Claimant.TRANSACTION;
    return gone || ledger.changes().versioned.dropped.contains(by.id())
        ? Stream.empty()
        : Stream.of(lock);
  }

  /**
   * Returns only if none of these is a denial. A loss goes before a wait, which would be in vain.
   */
  void require(List<Optional<LockRules.Denial>> rulings, String row) {
    List<LockRules.Denial> denials = rulings.stream().flatMap(Optional::stream).toList();
    for (LockRules.Denial denial : denials) {
      if (denial instanceof LockRules.Denial.Lose && !hasEnded(denial.lock().by())) {
        throw lose(denial.lock(), row);
      }
    }
    if (!denials.isEmpty()) {
      Lock lock = denials.get(0).lock();
      if (!lock.by().id().equals(me.waitsFor())) {
        Seat.put(ledger, me.waitingFor(lock.by().id()));
      }
      throw new Postponed(
          Reply.Obstacle.QUEUED,
          List.of(),
          "transaction %s kept %s".formatted(lock.by().id(), describe(lock, row)));
    }
  }

  /** Whether its locks are about to be dropped, so that it is not worth losing to. */
  private boolean hasEnded(Party other) {
    return !other.committed()
        && ledger.owner(other.owner()) != null
        && ledger.live(other.owner()) == null
        && requireNonNull(ledger.owner(other.owner())).kind() == Claimant.LEASE;
  }

  private RefusedException lose(Lock lock, String row) {
    Seat.drop(ledger, me.id());
    Owner owner = seat.owner(ledger);
    if (owner.kind() == Claimant.TRANSACTION) {
      // A step that its server never took, so that no vote can succeed without the rows.
      ledger.put(owner.stepped(false));
    }
    String winner = lock.by().id().toString();
    String reason =
        "Transaction %s lost to transaction %s, which is younger and has %s. Roll back, and try again."
            .formatted(me.id(), winner, describe(lock, row));
    return new RefusedException(
        new Outcome.Refused(
            ErrorCode.LOST,
            reason,
            List.of(),
            List.of(new Conflict(Claimant.TRANSACTION, winner, null, describe(lock, row), null))));
  }

  private static String describe(Lock lock, String row) {
    return lock.describe()
        + (lock.item().column() == 0
            ? " on a key's value that the write of " + row + " needs"
            : " on " + row);
  }

  /** Stores a lock. Its item is kept for the next one if there is a row. */
  void add(Lock lock) {
    Versions.Found found = ledger.state().around().versions();
    found.locks().computeIfAbsent(lock.item(), unused -> new ArrayList<>()).add(lock);
    ledger.changes().versioned.locks.add(lock);
    ledger.changes().versioned.items.put(lock.item(), !found.images().containsKey(lock.item()));
  }
}
