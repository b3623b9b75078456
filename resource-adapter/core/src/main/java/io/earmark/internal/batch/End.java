package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.store.Wanted;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Prepares or ends a branch. It needs only the branch's own row.
 *
 * @param verb what to do
 * @param branch which branch
 * @param steps how many requests its server knows were granted; only a vote looks at it
 * @param xid the name under which a prepare is recorded
 * @param items the items that it is known to hold, to be settled in the same batch if they are free
 */
public record End(Verb verb, UUID branch, int steps, @Nullable String xid, Set<ItemId> items)
    implements Command<Verdict> {

  /** A verb for a branch of which nothing is known but its id. */
  public static End of(Verb verb, UUID branch) {
    return new End(verb, branch, 0, null, Set.of());
  }

  @Override
  public void want(Wanted wanted) {
    wanted.owners().add(branch);
    if (verb != Verb.PREPARE) {
      wanted.ending().add(branch);
    }
    wanted.items().addAll(items);
  }

  @Override
  public boolean goesFirst() {
    return true;
  }

  @Override
  public Reply<Verdict> decide(Ledger ledger, Patience patience) {
    Owner owner = ledger.owner(branch);
    if (owner == null) {
      return new Reply.Done<>(Verdict.UNKNOWN);
    }
    BranchRules.Transition transition = BranchRules.apply(verb, owner, steps, xid, ledger.now());
    if (ledger.state().busyOwners().contains(branch)) {
      // A guard in the branch's own transaction may be expiring it, and will not let go until we
      // answer. A lapsed branch is as good as rolled back, so that needs no write.
      return owner.lapsed(ledger.now())
          ? new Reply.Done<>(transition.verdict())
          : Reply.later("branch " + branch + " stayed locked by another session");
    }
    if (!transition.next().equals(owner)) {
      ledger.move(owner, transition.next(), verb != Verb.PREPARE);
    }
    return new Reply.Done<>(transition.verdict());
  }
}
