package io.earmark.internal.worker;

import io.earmark.internal.batch.Reply;
import io.earmark.internal.escrow.ItemId;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The waiting tickets that each need a batch to themselves. Used under the backlog's lock. */
final class Solitaries {
  /**
   * While a slot waits for its table, new writers wait too. This keeps that to a fifth of the time.
   */
  private static final long TABLE_REST = TimeUnit.MILLISECONDS.toNanos(400);

  private static final int MAX_RESTS = 8;

  private final PriorityQueue<Ticket<?>> waiting =
      new PriorityQueue<>((a, b) -> Long.signum(a.notBefore - b.notBefore));

  /**
   * They go one at a time: two would only wait for each other's table, and leave no lock queuer
   * free.
   */
  private boolean running;

  void add(Ticket<?> ticket, long notBefore) {
    ticket.notBefore = notBefore + rest(ticket) * Math.min(waiting.size() + 1, MAX_RESTS);
    waiting.add(ticket);
  }

  /** How long those whom a ticket's last batch held up should be left in peace. */
  private static long rest(Ticket<?> ticket) {
    Reply.Later<?> later = ticket.obstacle();
    return later == null
        ? 0
        : switch (later.obstacle()) {
          case LOCKED_TABLE -> TABLE_REST;
          case CONTESTED ->
              ticket.tries > 1
                  ? Math.min(4 * (System.nanoTime() - ticket.lastQueued), TABLE_REST)
                  : 0;
          default -> 0;
        };
  }

  /** Takes the next ticket, if its time had come when a rival for the worker was last served. */
  @Nullable Ticket<?> next(long rivalServed, long now) {
    while (!running && !waiting.isEmpty() && waiting.element().notBefore - rivalServed <= 0) {
      Ticket<?> ticket = waiting.remove();
      if (!ticket.expire(now)) {
        running = true;
        ticket.lastQueued = now;
        return ticket;
      }
    }
    return null;
  }

  void done() {
    running = false;
  }

  long untilNext(long now) {
    return running || waiting.isEmpty() ? Long.MAX_VALUE : waiting.element().notBefore - now;
  }

  /** The items that kept a ticket out of its last batch, if any did. */
  static List<ItemId> queueFor(Ticket<?> ticket) {
    Reply.Later<?> later = ticket.obstacle();
    return later != null
            && (later.obstacle() == Reply.Obstacle.LOCKED_ITEM
                || later.obstacle() == Reply.Obstacle.CONTESTED)
        ? later.items()
        : List.of();
  }

  void remove(Ticket<?> ticket) {
    waiting.remove(ticket);
  }

  void close() {
    waiting.forEach(ticket -> ticket.fail(Failures.stopped()));
    waiting.clear();
  }
}
