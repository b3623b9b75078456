package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Promise;
import io.earmark.Standing;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Notice;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The life of a quota or lease, in a ledger. */
final class Promises {
  private Promises() {}

  /** Its terms, with its expiry even where the batch cannot record that. */
  static PromiseRecord current(Ledger ledger, Promise handle) {
    return PromiseRecord.found(handle, current(ledger, handle.id()));
  }

  static @Nullable PromiseRecord current(Ledger ledger, UUID id) {
    Owner owner = ledger.owner(id);
    PromiseRecord promise = ledger.state().promises().get(id);
    return promise != null && owner != null && ledger.lapsedUnderSharedLock(owner)
        ? promise.ended(expiry(ledger, owner))
        : promise;
  }

  /** The owner of one that is in force, and whose lock the batch has. */
  static Owner open(Ledger ledger, Promise handle) {
    Owner owner = ledger.owner(current(ledger, handle).inForce().id());
    if (owner == null) {
      throw new EarmarkException(
          ErrorCode.DATABASE_ERROR,
          "The owner of " + handle.id() + " is missing. Run: earmark verify");
    }
    if (ledger.busy(owner)) {
      throw Postponed.locked(owner);
    }
    return owner;
  }

  /** As {@link #open}, once no transaction but this one is using it, if it is a quota. */
  static Owner openIdle(Ledger ledger, Promise handle, @Nullable UUID branch) {
    Owner owner = open(ledger, handle);
    UUID user = terms(ledger, owner).usedBy();
    if (user == null || user.equals(branch)) {
      return owner;
    }
    if (ledger.live(user) != null) {
      throw new Postponed("quota " + handle.id() + " stayed in use by transaction " + user);
    }
    free(ledger, owner);
    return open(ledger, handle);
  }

  static PromiseRecord terms(Ledger ledger, Owner owner) {
    return requireNonNull(ledger.state().promises().get(owner.id()));
  }

  /** Gives a quota its own deadline back, after a transaction that did not commit. */
  static void free(Ledger ledger, Owner quota) {
    PromiseRecord terms = terms(ledger, quota);
    if (terms.fleeting()) {
      end(ledger, quota, PromiseRecord.Ending.of(Standing.State.CANCELLED, ledger.now()));
    } else {
      ledger.put(terms.serving(null));
      reschedule(ledger, quota, terms.expiresAt());
    }
  }

  /** Makes it active until then. */
  static void reschedule(Ledger ledger, Owner owner, Instant deadline) {
    ledger.put(owner.standing(Owner.State.ACTIVE, deadline));
    if (!deadline.equals(owner.deadline())) {
      ledger.changes().rescheduled.put(owner.id(), deadline);
    }
  }

  static PromiseRecord.Ending expiry(Ledger ledger, Owner owner) {
    Instant at = owner.lapsed(ledger.now()) ? owner.deadline() : ledger.now();
    return PromiseRecord.Ending.of(Standing.State.EXPIRED, at);
  }

  /** Ends one whose lock the batch has, with an event if that was not its holder's doing. */
  static void end(Ledger ledger, Owner owner, PromiseRecord.Ending ending) {
    Changes changes = ledger.changes();
    PromiseRecord terms = terms(ledger, owner);
    ledger.put(terms.ended(ending));
    ledger.put(owner.closed(ledger.now()));
    if (!owner.lapsed(ledger.now())) {
      changes.leftBehind.add(owner.id());
      changes.requireFlush();
    }
    if (owner.kind() == Claimant.LEASE) {
      changes.clearances.put(owner.id(), true);
    }
    boolean revoked = ending.how() == Standing.State.REVOKED;
    if (revoked || (ending.how() == Standing.State.EXPIRED && !terms.fleeting())) {
      Notice.Type type = revoked ? Notice.Type.REVOKED : Notice.Type.EXPIRED;
      changes.notices.add(
          new Notice(
              type,
              owner.kind(),
              owner.id(),
              terms.holder(),
              ending.at(),
              ending.by(),
              ending.reason()));
    }
  }

  /** Has the store clear away those of a lease's reservations of cells and rows that have ended. */
  static void clear(Ledger ledger, UUID lease) {
    ledger.changes().clearances.put(lease, ledger.live(lease) == null);
  }
}
