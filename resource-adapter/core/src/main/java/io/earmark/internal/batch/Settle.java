package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.util.Collections;
import java.util.Set;

/**
 * Brings a batch to the items of branches that have committed by a mark. What it cannot reach is
 * left to the sweeper. The result says whether it reached all.
 *
 * @param items the items
 * @param commits how many branches have left claims on them
 */
public record Settle(Set<ItemId> items, int commits) implements Command<Boolean> {

  @Override
  public void want(Wanted wanted) {
    wanted.items().addAll(items);
  }

  @Override
  public Boolean judge(Ledger ledger, Patience patience) {
    Snapshot state = ledger.state();
    boolean all =
        state.items().keySet().containsAll(items) && Collections.disjoint(state.behind(), items);
    if (!all) {
      ledger.changes().leaveWork();
    }
    return all;
  }
}
