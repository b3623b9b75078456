package io.earmark.internal.worker;

import io.earmark.internal.batch.Settle;
import io.earmark.internal.escrow.ItemId;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * The items on which this server's marks have left committed claims. Nobody waits for those to be
 * settled, so they are gathered for a moment, and a hot row is then written once for all of them.
 * It is used under the backlog's lock.
 */
final class Arrears {

  private static final long LINGER = TimeUnit.MILLISECONDS.toNanos(50);

  /** Beyond this many, the batch does not wait. Beyond twice as many, the sweeper gets them. */
  private static final int ENOUGH = 400;

  private Set<ItemId> items = new HashSet<>();
  private int commits;
  private long due;

  /** Adds one branch's items. False if there is no room for them. */
  boolean add(Set<ItemId> more, long now) {
    if (items.size() + more.size() > 2 * ENOUGH) {
      return false;
    }
    if (commits++ == 0) {
      due = now + LINGER;
    }
    items.addAll(more);
    if (commits >= ENOUGH || items.size() >= ENOUGH) {
      due = now;
    }
    return true;
  }

  boolean isEmpty() {
    return commits == 0;
  }

  /** How long until they should be settled; {@link Long#MAX_VALUE} if there are none. */
  long untilDue(long now) {
    return isEmpty() ? Long.MAX_VALUE : due - now;
  }

  /** Empties it. */
  Settle take() {
    Settle settle = new Settle(items, commits);
    items = new HashSet<>();
    commits = 0;
    return settle;
  }
}
