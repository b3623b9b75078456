package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Claimant;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Version;
import java.time.Instant;
import java.util.List;

/** Takes the claims that no longer count out of the sums of the items that a batch has locked. */
record Settlement(Ledger ledger) {
  void run() {
    Snapshot state = ledger.state();
    for (Claim.Id id : List.copyOf(state.claims().keySet())) {
      Owner owner = state.items().containsKey(id.item()) ? ledger.owner(id.owner()) : null;
      if (owner == null) {
        continue;
      }
      Claim claim = requireNonNull(state.claims().get(id));
      boolean over = isOver(claim, owner);
      if (over && canReturn(claim, owner)) {
        settle(claim, owner);
      } else if (over || ledger.lapsed(owner)) {
        state.behind().add(id.item());
      }
    }
  }

  private boolean isOver(Claim claim, Owner owner) {
    // A mark on the claim of an owner that looks active is a guard's, unless the owner was read
    // without its lock and has committed since.
    return owner.ended()
        || ledger.lapsedUnderSharedLock(owner)
        || (claim.marked() && !ledger.busy(owner));
  }

  /** Whether the batch has the lock of each quota or lease that would get something back. */
  private boolean canReturn(Claim claim, Owner owner) {
    return owner.state() == Owner.State.COMMITTED
        || claim.draws().stream()
            .map(draw -> ledger.live(draw.source()))
            .noneMatch(source -> source != null && ledger.busy(source));
  }

  private void settle(Claim claim, Owner owner) {
    ItemId item = claim.id().item();
    ledger.drop(claim.id());
    if (!owner.ended() && !ledger.busy(owner)) {
      // The clock has gone back since a guard ended the claim. A step that its server never took
      // stops the branch from building on the hold, or committing without it.
      ledger.put(owner.stepped(false));
    } else if (!owner.ended() && owner.kind() != Claimant.TRANSACTION) {
      // Its end cannot be recorded under a shared lock, and a clock that went back would revive it.
      ledger.changes().condemned.add(owner.id());
    }
    if (owner.state() != Owner.State.COMMITTED) {
      claim.draws().forEach(draw -> giveBack(draw, item));
    } else if (claim.hold().net().signum() != 0) {
      Instant at = requireNonNull(owner.endedAt());
      boolean withheld =
          owner.traits().versioning() == Owner.Versioning.WITHHELD
              && claim.hold().net().signum() > 0;
      ledger.add(
          new Version(item, claim.hold().net(), owner.id(), claim.requestId(), at, withheld));
    }
  }

  private void giveBack(Claim.Draw draw, ItemId item) {
    Claim source = ledger.claim(draw.source(), item);
    if (source != null
        && draw.isFrom(source)
        && !source.marked()
        && ledger.live(draw.source()) != null) {
      ledger.put(source.with(source.hold().and(Hold.of(draw.amount()))));
    }
  }
}
