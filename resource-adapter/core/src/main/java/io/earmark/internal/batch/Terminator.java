package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.ItemState;
import java.time.Instant;
import java.util.Map;

/**
 * Chooses which committed changes a batch tries to put into the users' rows. All of an item's
 * pending versions go together, so the column only ever moves to the item's value, which is within
 * its bounds. Whatever is not tried gets a retry time, by which the sweeper finds it.
 */
final class Terminator {

  /** Keeps a batch short when a transaction with very many items commits. */
  static final int MAX_ITEMS = 1000;

  private Terminator() {}

  static void plan(Map<ItemId, ItemState> locked, Instant now, boolean allowed, Changes changes) {
    locked.forEach(
        (id, item) -> {
          if (item.sums().unterminated() == 0) {
            return;
          }
          boolean due = item.retryAt() == null || !item.retryAt().isAfter(now);
          if (due) {
            changes.countOwed();
          }
          if (allowed && due && changes.terminations.size() < MAX_ITEMS) {
            changes.terminations.add(id);
          } else if (item.retryAt() == null) {
            changes.items.put(id, new ItemState(item.sums(), now));
          }
        });
  }
}
