package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Wanted;
import java.util.Set;

/**
 * Brings a batch to some items, which is all that it takes to settle and terminate them. Busy ones
 * are skipped. The result says whether there was anything to do.
 *
 * @param items the items
 */
public record CatchUp(Set<ItemId> items) implements Command<Boolean> {

  @Override
  public void want(Wanted wanted) {
    wanted.items().addAll(items);
  }

  @Override
  public Reply<Boolean> decide(Ledger ledger, Patience patience) {
    return new Reply.Done<>(ledger.hasWork());
  }
}
