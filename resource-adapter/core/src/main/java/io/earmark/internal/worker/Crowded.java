package io.earmark.internal.worker;

import io.earmark.internal.escrow.ItemId;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * The items that requests have lately had to queue for. While another server works on an item, the
 * batcher would skip it more often than not, so new requests for it go straight to its queue.
 */
final class Crowded {

  private static final long MEMORY = TimeUnit.MILLISECONDS.toNanos(250);
  private static final int MAX_ITEMS = 100;

  private record Sighting(String reason, long at) {}

  private final Map<ItemId, Sighting> items = new HashMap<>();

  void note(ItemId item, String reason, long now) {
    if (items.size() >= MAX_ITEMS) {
      items.clear();
    }
    items.put(item, new Sighting(reason, now));
  }

  /** Tells a new ticket what it would meet, if it needs one such item and nothing else. */
  boolean warn(Ticket<?> ticket, long now) {
    if (items.isEmpty() || ticket.size() != 1 || !ticket.command().mayLeaveDue()) {
      return false;
    }
    ItemId item = ticket.command().items().iterator().next();
    Sighting seen = items.get(item);
    if (seen == null || now - seen.at() > MEMORY) {
      items.remove(item);
      return false;
    }
    ticket.expectLock(item, seen.reason());
    return true;
  }
}
