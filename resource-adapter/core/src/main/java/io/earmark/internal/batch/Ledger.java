package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Version;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A batch's working copy of what it loaded, and the record of what it changed.
 *
 * <p>An item's sums are always the sums of its claims. They change together under the item's lock;
 * without it, units can only move from one claim to another. An owner's state changes under the
 * owner's lock alone. So an ended owner can leave claims on a busy item. They go on counting as
 * open, which errs on the safe side, until a batch that has the item {@linkplain #catchUp catches
 * up}.
 */
public final class Ledger {
  private final Snapshot state;
  private final Changes changes = new Changes();
  private final Set<UUID> finished = new HashSet<>();

  /** Made when first needed, which in most batches is never. */
  private @Nullable Map<ItemId, Set<UUID>> claimants;

  /** Takes the snapshot over, and changes it in place. */
  public Ledger(Snapshot snapshot) {
    this.state = snapshot;
  }

  /** The state so far, for reading. */
  Snapshot state() {
    return state;
  }

  Changes changes() {
    return changes;
  }

  Instant now() {
    return state.now();
  }

  /** An owner, expired first if its deadline has passed and the batch has its lock. */
  @Nullable Owner owner(UUID id) {
    Owner owner = state.owners().get(id);
    if (owner == null || !lapsed(owner) || busy(owner)) {
      return owner;
    }
    if (owner.kind() == Claimant.TRANSACTION) {
      put(owner.expired(now()));
    } else {
      Promises.end(this, owner, Promises.expiry(this, owner));
    }
    return state.owners().get(id);
  }

  /** An owner whose claims count, or null. */
  @Nullable Owner live(UUID id) {
    Owner owner = owner(id);
    return owner == null || owner.ended() || lapsedUnderSharedLock(owner) ? null : owner;
  }

  /** Whether another session has an owner's lock. */
  boolean busy(Owner owner) {
    return state.busyOwners().contains(owner.id());
  }

  boolean lapsed(Owner owner) {
    return owner.lapsed(now())
        || (owner.state() == Owner.State.ACTIVE && state.condemned().contains(owner.id()));
  }

  /** Whether an owner is past its deadline, and no vote or renewal of its can be under way. */
  boolean lapsedUnderSharedLock(Owner owner) {
    return lapsed(owner) && state.sharedOwners().contains(owner.id());
  }

  void put(Owner owner) {
    Owner before = state.owners().put(owner.id(), owner);
    changes.owners.put(owner.id(), owner);
    boolean ends = owner.ended() && before != null && !before.ended();
    if (ends && owner.traits().versioning() != null) {
      changes.versioned.terminate();
      if (owner.state() == Owner.State.COMMITTED) {
        changes.versioned.committed.add(owner.id());
      }
    }
    if (ends && owner.hasIds()) {
      boolean committed = owner.state() == Owner.State.COMMITTED;
      (committed ? changes.idsKept : changes.idsFreed).add(owner.id());
    }
  }

  void put(PromiseRecord promise) {
    state.promises().put(promise.id(), promise);
    changes.promises.put(promise.id(), promise);
  }

  /** Stores a claim. If its item is not locked, another must change by as much the other way. */
  void put(Claim claim) {
    recount(claim.id(), claim.hold());
    state.claims().put(claim.id(), claim);
    changes.claims.put(claim.id(), claim);
    index(claim.id());
  }

  /** Stores a transaction's claim, unless there is nothing left of it. */
  void putOrDrop(Claim claim) {
    if (claim.hold().isEmpty() && claim.role() == null && !claim.pinned()) {
      drop(claim.id());
    } else {
      put(claim);
    }
  }

  void put(ItemId item, PinState pins) {
    if (!pins.equals(state.around().pins().put(item, pins))) {
      changes.pins.put(item, pins);
    }
  }

  /** Those of an item's claims that the batch has. */
  List<Claim> claimsOn(ItemId item) {
    if (claimants == null) {
      claimants = new HashMap<>();
      state.claims().keySet().forEach(this::index);
    }
    return claimants.getOrDefault(item, Set.of()).stream()
        .map(owner -> claim(owner, item))
        .filter(Objects::nonNull)
        .toList();
  }

  private void index(Claim.Id id) {
    if (claimants != null) {
      claimants.computeIfAbsent(id.item(), unused -> new LinkedHashSet<>()).add(id.owner());
    }
  }

  /** As {@link #put(Claim)}, with nothing left. */
  void drop(Claim.Id id) {
    recount(id, Hold.NONE);
    state.claims().remove(id);
    changes.claims.remove(id);
    changes.droppedClaims.add(id);
  }

  private void recount(Claim.Id id, Hold after) {
    if (state.items().containsKey(id.item())) {
      update(id.item(), sums(id.item()).replacing(hold(id), after));
    }
  }

  /** Records a verb's result for a branch all of whose claims are loaded. */
  void move(Owner before, Owner after) {
    put(after);
    if (after.ended()) {
      finished.add(after.id());
    }
    if (after.ended() && !before.ended()) {
      changes.leftBehind.add(after.id());
    }
    // An active branch whose rollback is lost just expires, but would keep what it drew until then.
    // Every other move is a promise.
    if (before.state() == Owner.State.PREPARED
        || before.heuristic()
        || !before.sources().isEmpty()
        || after.state() != Owner.State.ROLLED_BACK
        || after.remembered(now())) {
      changes.requireFlush();
    }
  }

  /** Settles the claims of ended and lapsed owners on every item that the batch has locked. */
  public void catchUp() {
    new Settlement(this).run();
  }

  @Nullable Claim claim(UUID owner, ItemId item) {
    return state.claims().get(new Claim.Id(owner, item));
  }

  Hold hold(Claim.Id id) {
    Claim claim = state.claims().get(id);
    return claim == null ? Hold.NONE : claim.hold();
  }

  /** Adds a committed change to its item. */
  void add(Version version) {
    update(
        version.item(),
        version.withheld()
            ? sums(version.item()).withholding(version.delta())
            : sums(version.item()).committing(version.delta()));
    changes.versions.add(version);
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

  /** A locked item, as someone finds it who has this hold on it and can draw on that range. */
  Item item(ItemId id, Hold own, Hold spare) {
    return new Item(
        requireNonNull(state.cells().get(id)), sums(id).replacing(spare, Hold.NONE), own);
  }

  /** Whether this batch has changed anything, or has an item to terminate. */
  boolean hasWork() {
    return !changes.isEmpty()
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
    Pins.tidy(this);
    Terminator.plan(state.items(), now(), terminate, changes);
    if (!terminate) {
      changes.versioned.leaveUnterminated();
    }
    return changes;
  }

  private void dropOwner(UUID id) {
    Owner owner = requireNonNull(changes.owners.remove(id));
    changes.droppedOwners.add(id);
    if (owner.hasIds() && owner.state() != Owner.State.COMMITTED) {
      changes.idsFreed.add(id);
    }
  }

  private void update(ItemId item, Sums sums) {
    ItemState next = requireNonNull(state.items().get(item)).with(sums);
    state.items().put(item, next);
    changes.items.put(item, next);
  }
}
