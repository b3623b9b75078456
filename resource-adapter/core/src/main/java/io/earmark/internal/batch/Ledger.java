package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Version;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A batch's working copy of what it loaded, and the record of what it changed.
 *
 * <p>An item's sums are always the sums of its claims: the two only change together, under the
 * item's lock. An owner's state changes under the owner's lock alone. So an ended owner can leave
 * claims on a busy item. They go on counting as open, which errs on the safe side, until a batch
 * that has the item {@linkplain #catchUp catches up}.
 */
public final class Ledger {

  private final Snapshot state;
  private final Changes changes = new Changes();
  private final Set<UUID> finished = new HashSet<>();

  /** Takes the snapshot over, and changes it in place. */
  public Ledger(Snapshot snapshot) {
    this.state = snapshot;
  }

  /** The state so far, for reading. */
  Snapshot state() {
    return state;
  }

  Instant now() {
    return state.now();
  }

  /** An owner, expired first if its deadline has passed and the batch has its lock. */
  @Nullable Owner owner(UUID id) {
    Owner owner = state.owners().get(id);
    if (owner != null && owner.lapsed(now()) && !state.busyOwners().contains(id)) {
      owner = owner.expired(now());
      put(owner);
    }
    return owner;
  }

  void put(Owner owner) {
    Owner before = state.owners().put(owner.id(), owner);
    changes.owners.put(owner.id(), owner);
    if (owner.ended() && before != null && !before.ended() && owner.hasIds()) {
      boolean committed = owner.state() == Owner.State.COMMITTED;
      (committed ? changes.idsKept : changes.idsFreed).add(owner.id());
    }
  }

  /** Whether an owner is past its deadline, and no vote of its can be under way. */
  boolean lapsedUnderSharedLock(Owner owner) {
    return owner.lapsed(now()) && state.sharedOwners().contains(owner.id());
  }

  /** Records a verb's result for an owner all of whose claims are loaded. */
  void move(Owner before, Owner after) {
    put(after);
    if (after.ended()) {
      finished.add(after.id());
    }
    if (after.ended() && !before.ended()) {
      changes.leftBehind.add(after.id());
    }
    // An active branch whose rollback is lost just expires. Every other move is a promise.
    if (before.state() == Owner.State.PREPARED
        || before.heuristic()
        || after.state() != Owner.State.ROLLED_BACK
        || after.remembered(now())) {
      changes.requireFlush();
    }
  }

  /** Settles the claims of ended and lapsed owners on every item that the batch has locked. */
  public void catchUp() {
    for (Claim claim : List.copyOf(state.claims().values())) {
      ItemId item = claim.id().item();
      Owner owner = state.items().containsKey(item) ? owner(claim.id().owner()) : null;
      if (owner != null && isOver(claim, owner)) {
        settle(claim, owner);
      } else if (owner != null && owner.lapsed(now())) {
        state.behind().add(item);
      }
    }
  }

  private boolean isOver(Claim claim, Owner owner) {
    // A mark on the claim of an owner that looks active is a guard's, unless the owner was read
    // without its lock and has committed since.
    return owner.ended()
        || lapsedUnderSharedLock(owner)
        || (claim.marked() && !state.busyOwners().contains(owner.id()));
  }

  private void settle(Claim claim, Owner owner) {
    ItemId item = claim.id().item();
    update(item, sums(item).replacing(claim.hold(), Hold.NONE));
    drop(claim.id());
    if (!owner.ended() && !state.busyOwners().contains(owner.id())) {
      // The clock has gone back since a guard ended the claim. A step that its server never took
      // stops the branch from building on the hold, or committing without it.
      put(owner.stepped(false));
    }
    if (owner.state() == Owner.State.COMMITTED) {
      Instant at = requireNonNull(owner.endedAt());
      add(new Version(item, claim.hold().net(), owner.id(), claim.requestId(), at));
    }
  }

  Hold hold(Claim.Id id) {
    Claim claim = state.claims().get(id);
    return claim == null ? Hold.NONE : claim.hold();
  }

  /** Adds a change to what an owner holds on an item. */
  void hold(Owner owner, ItemId item, BigDecimal delta, @Nullable String requestId) {
    Claim.Id id = new Claim.Id(owner.id(), item);
    Claim before = state.claims().get(id);
    Hold after = hold(id).plus(delta);
    update(item, sums(item).replacing(hold(id), after));
    if (after.isEmpty()) {
      drop(id);
      return;
    }
    String latest = requestId == null && before != null ? before.requestId() : requestId;
    Claim claim = new Claim(id, after, latest, owner.deadline());
    state.claims().put(id, claim);
    changes.claims.put(id, claim);
  }

  /** Commits a change that no transaction holds first. */
  void commit(Version version) {
    add(version);
    changes.requireFlush();
  }

  /** Takes a request id, from the rolled-back branch that had it if there is one. */
  void use(RequestRecord request) {
    RequestRecord stale = state.requests().put(request.id(), request);
    if (stale != null) {
      changes.idsFreed.add(requireNonNull(stale.owner()));
    }
    changes.requests.add(request);
    if (request.owner() == null) {
      changes.requireFlush();
    }
  }

  Sums sums(ItemId item) {
    return requireNonNull(state.items().get(item)).sums();
  }

  /** Whether this batch has changed any sum, or has an item to terminate. */
  boolean hasWork() {
    return !changes.items.isEmpty()
        || state.items().values().stream().anyMatch(item -> item.sums().unterminated() > 0);
  }

  /**
   * Closes the ledger.
   *
   * @param terminate false to leave the users' rows, and so their triggers, out of this batch
   */
  public Changes close(boolean terminate) {
    Set<UUID> withClaims = new HashSet<>();
    state.claims().keySet().forEach(claim -> withClaims.add(claim.owner()));
    for (UUID id : finished) {
      if (!withClaims.contains(id)) {
        changes.leftBehind.remove(id);
        if (!requireNonNull(state.owners().get(id)).remembered(now())) {
          dropOwner(id);
        }
      }
    }
    Terminator.plan(state.items(), now(), terminate, changes);
    return changes;
  }

  private void dropOwner(UUID id) {
    Owner owner = requireNonNull(changes.owners.remove(id));
    changes.droppedOwners.add(id);
    if (owner.hasIds() && owner.state() != Owner.State.COMMITTED) {
      changes.idsFreed.add(id);
    }
  }

  private void add(Version version) {
    update(version.item(), sums(version.item()).committing(version.delta()));
    changes.versions.add(version);
  }

  private void update(ItemId item, Sums sums) {
    ItemState next = requireNonNull(state.items().get(item)).with(sums);
    state.items().put(item, next);
    changes.items.put(item, next);
  }

  private void drop(Claim.Id id) {
    state.claims().remove(id);
    changes.droppedClaims.add(id);
  }
}
