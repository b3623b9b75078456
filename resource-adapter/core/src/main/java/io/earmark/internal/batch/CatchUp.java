package io.earmark.internal.batch;

import io.earmark.Claimant;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Wanted;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * Brings a batch to some items, quotas and leases, which is all that it takes to settle, terminate
 * and expire them. Busy ones are skipped. The result says whether there was anything to do.
 *
 * @param items the items
 * @param promises the quotas and leases
 * @param versions whether to terminate multiversion transactions too
 */
public record CatchUp(Set<ItemId> items, Set<UUID> promises, boolean versions)
    implements Command<Boolean> {
  @Override
  public void want(Wanted wanted) {
    wanted.items().addAll(items);
    wanted.promises().addAll(promises);
  }

  @Override
  public Boolean judge(Ledger ledger, Patience patience) {
    List<UUID> pinned = new ArrayList<>();
    for (UUID id : promises) {
      Owner owner = ledger.owner(id);
      if (owner != null && owner.kind() == Claimant.LEASE) {
        if (ledger.lapsedUnderSharedLock(owner)) {
          pinned.add(id);
        } else {
          Promises.clear(ledger, id);
        }
      }
    }
    if (versions) {
      ledger.changes().versioned.terminate();
    }
    boolean progress = ledger.hasWork();
    // A writer that met a lapsed lease keeps it due until that writer ends. Its temporary values
    // are undone meanwhile, but to count that as progress would make the sweeper spin.
    pinned.forEach(id -> Promises.clear(ledger, id));
    return progress;
  }
}
