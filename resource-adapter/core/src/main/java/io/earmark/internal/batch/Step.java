package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.Promise;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Wanted;
import java.util.Collection;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A request's place in its branch.
 *
 * @param xid the manager's name for the branch
 * @param before how many requests it has been granted so far
 * @param own items that its transaction has written and locked, as its own connection sees them
 * @param bound the id of that connection's transaction, if Earmark has it
 * @param keep for each item, the range that the branch's savepoints need
 * @param empty whether the branch has no hold or pin yet, so that nobody can be waiting for it
 * @param label what the history should call a request that has no id
 */
public record Step(
    @Nullable String xid,
    int before,
    Map<ItemId, Item> own,
    @Nullable String bound,
    Map<ItemId, Hold> keep,
    boolean empty,
    @Nullable String label) {
  /** Adds the branch, its quotas and leases, and their claims on these items. */
  static void want(Wanted wanted, @Nullable Step step, Stance stance, Collection<ItemId> items) {
    if (step != null && step.before() > 0) {
      UUID branch = requireNonNull(stance.branch());
      wanted.owners().add(branch);
      items.forEach(item -> wanted.claims().add(new Claim.Id(branch, item)));
    }
    for (Promise source : stance.sources()) {
      wanted.promises().add(source.id());
      items.forEach(item -> wanted.claims().add(new Claim.Id(source.id(), item)));
    }
  }

  /** The branch, if it can take this step now. */
  Owner owner(Ledger ledger, Stance stance) {
    UUID branch = requireNonNull(stance.branch());
    Owner owner =
        before == 0
            ? Owner.begin(branch, xid, ledger.now().plus(stance.timeLeft().get()))
            : ledger.owner(branch);
    if (owner == null) {
      throw new Doomed(Verdict.LOST.reason());
    }
    Verdict objection = BranchRules.objection(owner, before, ledger.now());
    if (objection != null) {
      throw new Doomed(Ruling.on(owner, objection).reason());
    }
    if (before > 0 && ledger.busy(owner)) {
      throw Postponed.locked(owner);
    }
    return owner.acting(stance.roleName(), stance.sourceIds());
  }

  Hold keep(ItemId item) {
    return keep.getOrDefault(item, Hold.NONE);
  }
}
