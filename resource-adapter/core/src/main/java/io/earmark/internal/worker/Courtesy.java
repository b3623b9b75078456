package io.earmark.internal.worker;

import io.earmark.internal.escrow.ItemId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * The batches that the sweeper and the lock queuers have under way, and the tickets that wait for
 * their end. The batcher would find those items locked. It would hand the tickets to the lock
 * queuers, whose batches would then lock out the next ones, and so on for as long as requests share
 * items. It is used under the backlog's lock.
 */
final class Courtesy {

  /** A batch that takes longer is probably waiting for somebody else's lock. */
  private static final long FOR_A_BATCH = TimeUnit.MILLISECONDS.toNanos(50);

  /** A batch under way. It equals only itself. */
  static final class Batch {
    private final Set<ItemId> items;
    private final long until;
    private final List<Ticket<?>> waiting = new ArrayList<>();

    private Batch(Set<ItemId> items, long until) {
      this.items = items;
      this.until = until;
    }
  }

  /** Oldest first. */
  private final List<Batch> batches = new ArrayList<>();

  private final long forATicket;

  Courtesy(Duration requestTimeout) {
    forATicket = Math.min(4 * FOR_A_BATCH, requestTimeout.toNanos() / 4 - FOR_A_BATCH);
  }

  Batch begin(Set<ItemId> items, long now) {
    Batch batch = new Batch(items, now + FOR_A_BATCH);
    batches.add(batch);
    return batch;
  }

  /** Keeps a ticket if it needs an item of such a batch, and has time to spare. */
  boolean keeps(Ticket<?> ticket, long now) {
    if (batches.isEmpty() || ticket.command().goesFirst() || now - ticket.start() > forATicket) {
      return false;
    }
    Set<ItemId> items = ticket.command().items();
    for (Batch batch : batches) {
      if (!Collections.disjoint(batch.items, items)) {
        return batch.waiting.add(ticket);
      }
    }
    return false;
  }

  void end(Batch batch, Collection<Ticket<?>> ready) {
    if (batches.remove(batch)) {
      ready.addAll(batch.waiting);
    }
  }

  /** Stops waiting for the batches that have taken too long, or for all. */
  void giveUp(long now, boolean all, Collection<Ticket<?>> ready) {
    while (!batches.isEmpty() && (all || batches.get(0).until - now <= 0)) {
      end(batches.get(0), ready);
    }
  }

  /** How long until it gives up on one that has tickets; {@link Long#MAX_VALUE} if none has. */
  long untilNext(long now) {
    return batches.stream()
        .filter(batch -> !batch.waiting.isEmpty())
        .mapToLong(batch -> batch.until - now)
        .findFirst()
        .orElse(Long.MAX_VALUE);
  }

  void remove(Ticket<?> ticket) {
    batches.forEach(batch -> batch.waiting.remove(ticket));
  }
}
