package io.earmark.internal.batch;

import io.earmark.Claimant;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Wanted;
import java.math.BigDecimal;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Prepares or ends a branch. It needs no item: only the branch's own row, and those of the quotas
 * and leases that it uses.
 *
 * @param verb what to do
 * @param branch which branch
 * @param steps how many requests its server knows were granted
 * @param xid the name under which a prepare is recorded
 * @param holds the net changes that its server knows it holds. A vote checks that each is still
 *     there, and an end settles those on free items in the same batch.
 */
public record End(
    Verb verb, UUID branch, int steps, @Nullable String xid, Map<ItemId, BigDecimal> holds)
    implements Command<Ruling> {

  /** No branch has taken this many steps, so a vote with it fails. */
  private static final int HOLD_MISSING = -1;

  /** A verb for a branch of which nothing is known but its id. */
  public static End of(Verb verb, UUID branch) {
    return new End(verb, branch, 0, null, Map.of());
  }

  @Override
  public Set<ItemId> items() {
    return verb == Verb.PREPARE ? Set.of() : holds.keySet();
  }

  @Override
  public void want(Wanted wanted) {
    wanted.owners().add(branch);
    wanted.ending().add(branch);
    wanted.items().addAll(items());
  }

  @Override
  public boolean goesFirst() {
    return true;
  }

  @Override
  public Ruling judge(Ledger ledger, Patience patience) {
    Owner owner = ledger.owner(branch);
    if (owner == null || owner.kind() != Claimant.TRANSACTION) {
      return Ruling.of(Verdict.UNKNOWN);
    }
    BranchRules.Transition transition =
        BranchRules.apply(
            verb, owner, holdsExist(ledger) ? steps : HOLD_MISSING, xid, ledger.now());
    Ruling ruling = Ruling.on(owner, transition.verdict());
    if (ledger.busy(owner)) {
      // A guard in the branch's own transaction may be using its lapsed units, and will not let go
      // until we answer. Such a branch is as good as rolled back, so that needs no write.
      if (ledger.lapsedUnderSharedLock(owner)) {
        return ruling;
      }
      throw Postponed.locked(owner);
    }
    Owner next = transition.next();
    boolean agrees = next.state() == Owner.State.PREPARED || next.state() == Owner.State.COMMITTED;
    String objection =
        agrees && owner.state() == Owner.State.ACTIVE ? Sources.objection(ledger, owner) : null;
    if (objection != null) {
      ruling = new Ruling(Verdict.ROLLED_BACK, objection);
      next = BranchRules.apply(Verb.ROLLBACK, owner, steps, null, ledger.now()).next();
    }
    if (!next.equals(owner)) {
      Sources.follow(ledger, next);
      ledger.move(owner, next);
    }
    return ruling;
  }

  private boolean holdsExist(Ledger ledger) {
    for (Map.Entry<ItemId, BigDecimal> hold : holds.entrySet()) {
      Claim claim = ledger.state().claims().get(new Claim.Id(branch, hold.getKey()));
      if (claim == null || claim.marked() || claim.hold().net().compareTo(hold.getValue()) != 0) {
        return false;
      }
    }
    return true;
  }
}
