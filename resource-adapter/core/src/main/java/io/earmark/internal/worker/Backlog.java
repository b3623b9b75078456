package io.earmark.internal.worker;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.internal.batch.End;
import io.earmark.internal.batch.Reply;
import io.earmark.internal.batch.Settle;
import io.earmark.internal.config.Settings;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tickets that no worker has: ready ones, and parked ones waiting for their next try.
 *
 * <p>A batch is whatever is ready when a worker asks, so a lone request goes at once and a crowd
 * goes together. Retry times fall on shared ticks, so that parked tickets also go together.
 */
final class Backlog {

  static final int MAX_TICKETS = 1000;
  static final int MAX_ITEMS = 20_000;

  /** After this many skips, a request queues for its item's lock. */
  private static final int SKIPS = 2;

  private static final int MAX_BACKOFF_SHIFT = 5;
  private static final long TICK = TimeUnit.MILLISECONDS.toNanos(1);

  /**
   * Tickets that one locked item has kept out again and again, or one that needs a batch to itself.
   *
   * @param item that item
   * @param items what to wait for: that item, then the other items of the longest-waiting ticket
   * @param tickets the tickets
   */
  record Turn(@Nullable ItemId item, List<ItemId> items, List<Ticket<?>> tickets) {}

  private final Room calls;

  /** For rollbacks that may wait out a whole outage, and must not keep calls out meanwhile. */
  private final Room rollbacks;

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition work = lock.newCondition();
  private final Condition skipped = lock.newCondition();
  private final Deque<Ticket<?>> ready = new ArrayDeque<>();
  private final PriorityQueue<Ticket<?>> parked =
      new PriorityQueue<>((a, b) -> Long.signum(a.notBefore - b.notBefore));
  private final Solitaries solitaries = new Solitaries();
  private final Set<ItemId> queuedFor = new HashSet<>();
  private final Arrears arrears = new Arrears();
  private final Crowded crowded = new Crowded();
  private final Courtesy courtesy;
  private final Duration timeout;
  private boolean closed;

  Backlog(Settings settings) {
    this.calls = new Room(settings.queueLimit());
    this.rollbacks = new Room(settings.queueLimit());
    this.timeout = settings.requestTimeout();
    this.courtesy = new Courtesy(timeout);
  }

  /** Queues a ticket, or refuses it. */
  void add(Ticket<?> ticket) {
    boolean background = ticket.command() instanceof End end && end.verb() == Verb.ABANDON;
    ticket.admit(background ? rollbacks : calls, this::remove);
    lock.lock();
    try {
      if (closed) {
        EarmarkException stopped = Failures.stopped();
        ticket.fail(stopped);
        throw stopped;
      }
      if (ticket.solitary()) {
        solitaries.add(ticket, System.nanoTime());
        skipped.signal();
      } else if (crowded.warn(ticket, ticket.start())) {
        // The batcher still gets a try, since a repeat or an error needs no lock.
        ticket.tries = SKIPS;
        ticket.notBefore = ticket.start() + (TICK << MAX_BACKOFF_SHIFT);
        parked.add(ticket);
        skipped.signal();
        if (parked.size() == 1) {
          work.signal();
        }
      } else {
        ready.add(ticket);
        work.signal();
      }
    } finally {
      lock.unlock();
    }
  }

  /**
   * Queues tickets so that one batch can have them all. One that is refused has that as its result.
   */
  void addAll(List<Ticket<?>> tickets) {
    lock.lock();
    try {
      for (Ticket<?> ticket : tickets) {
        try {
          add(ticket);
        } catch (EarmarkException e) {
          ticket.fail(e);
        }
      }
    } finally {
      lock.unlock();
    }
  }

  /** Has a batch settle these items soon. False if too many are waiting for that. */
  boolean owe(Set<ItemId> items) {
    lock.lock();
    try {
      long now = System.nanoTime();
      long before = arrears.untilDue(now);
      boolean taken = arrears.add(items, now);
      if (arrears.untilDue(now) < before) {
        work.signal();
      }
      return taken;
    } finally {
      lock.unlock();
    }
  }

  /** The most due claims that the batcher should read for each item of a batch. */
  int dueLimit(List<Ticket<?>> batch) {
    int commits = 0;
    boolean needed = false;
    for (Ticket<?> ticket : batch) {
      commits += ticket.command() instanceof Settle settle ? settle.commits() : 0;
      needed |= ticket.tries > 0 || !ticket.command().mayLeaveDue();
    }
    lock.lock();
    try {
      return needed || arrears.isEmpty()
          ? Math.min(Wanted.FEW_DUE + 2 * commits, Wanted.MANY_DUE - 1)
          : 0;
    } finally {
      lock.unlock();
    }
  }

  /** Forgets a ticket whose caller has gone. The workers may be stuck, and not get to it. */
  private void remove(Ticket<?> ticket) {
    lock.lock();
    try {
      if (!ready.remove(ticket) && !parked.remove(ticket)) {
        solitaries.remove(ticket);
        courtesy.remove(ticket);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Gives tickets another try: at once the first time, then after up to 32 ms. */
  void park(Collection<Ticket<?>> tickets) {
    lock.lock();
    try {
      long now = System.nanoTime();
      for (Ticket<?> ticket : tickets) {
        if (closed || ticket.command() instanceof Settle) {
          // Those have no place, so in an outage they would pile up. The sweeper does their work.
          ticket.fail(Failures.stopped());
        }
        if (ticket.expire(now)) {
          continue;
        }
        long pause = TICK << Math.min(ticket.tries, MAX_BACKOFF_SHIFT);
        ticket.notBefore = ticket.tries++ == 0 ? now : now - Math.floorMod(now, pause) + pause;
        if (ticket.solitary()) {
          solitaries.add(ticket, ticket.notBefore);
        } else {
          parked.add(ticket);
        }
        ItemId locked = blocker(ticket);
        if (locked != null) {
          crowded.note(locked, requireNonNull(ticket.obstacle()).reason(), now);
        }
        if (ticket.solitary() || locked != null) {
          skipped.signal();
        }
      }
      work.signal();
    } finally {
      lock.unlock();
    }
  }

  /** The next batch, oldest first. Empty if there was none for so long, or after {@link #close}. */
  List<Ticket<?>> nextBatch(Duration patience) throws InterruptedException {
    lock.lock();
    try {
      long until = System.nanoTime() + patience.toNanos();
      while (true) {
        long now = System.nanoTime();
        while (!parked.isEmpty() && parked.element().notBefore - now <= 0) {
          ready.add(parked.remove());
        }
        if (!arrears.isEmpty() && (closed || arrears.untilDue(now) <= 0)) {
          ready.addFirst(new Ticket<>(arrears.take(), Duration.ZERO, timeout));
        }
        courtesy.giveUp(now, closed, ready);
        List<Ticket<?>> batch = drain(now);
        if (!batch.isEmpty() || closed || until - now <= 0) {
          return batch;
        }
        long nextRetry = parked.isEmpty() ? Long.MAX_VALUE : parked.element().notBefore - now;
        long nextOther = Math.min(arrears.untilDue(now), courtesy.untilNext(now));
        work.awaitNanos(Math.min(until - now, Math.min(nextRetry, nextOther)));
      }
    } finally {
      lock.unlock();
    }
  }

  private List<Ticket<?>> drain(long now) {
    List<Ticket<?>> batch = new ArrayList<>();
    int items = 0;
    while (!ready.isEmpty() && batch.size() < MAX_TICKETS) {
      Ticket<?> next = ready.element();
      if (!batch.isEmpty()
          && (next.alone || batch.get(0).alone || items + next.size() > MAX_ITEMS)) {
        break;
      }
      ready.remove();
      if (!next.expire(now) && !courtesy.keeps(next, now)) {
        batch.add(next);
        items += next.size();
      }
    }
    batch.sort((a, b) -> Long.signum(a.start() - b.start()));
    return batch;
  }

  /** Runs a batch beside the batcher, which meanwhile leaves its items alone. */
  <T> T beside(List<Ticket<?>> tickets, Supplier<T> batch) {
    Set<ItemId> items = new HashSet<>();
    tickets.forEach(ticket -> items.addAll(ticket.command().items()));
    Courtesy.Batch begun;
    lock.lock();
    try {
      begun = courtesy.begin(items, System.nanoTime());
    } finally {
      lock.unlock();
    }
    try {
      return batch.get();
    } finally {
      lock.lock();
      try {
        courtesy.end(begun, ready);
        if (!ready.isEmpty()) {
          work.signal();
        }
      } finally {
        lock.unlock();
      }
    }
  }

  /** The next item to queue for, or null if there was none for so long. Ends with {@link #done}. */
  @Nullable Turn nextTurn(Duration patience) throws InterruptedException {
    lock.lock();
    try {
      long until = System.nanoTime() + patience.toNanos();
      while (!closed) {
        long now = System.nanoTime();
        Optional<Ticket<?>> leader =
            parked.stream()
                .filter(ticket -> blocker(ticket) != null)
                .min((a, b) -> Long.signum(a.lastQueued - b.lastQueued));
        Ticket<?> solitary =
            solitaries.next(leader.map(ticket -> ticket.lastQueued).orElse(now), now);
        if (solitary != null) {
          return new Turn(null, Solitaries.queueFor(solitary), List.of(solitary));
        }
        if (leader.isPresent()) {
          return turnOf(leader.get());
        }
        if (until - now <= 0) {
          break;
        }
        skipped.awaitNanos(Math.min(until - now, solitaries.untilNext(now)));
      }
      return null;
    } finally {
      lock.unlock();
    }
  }

  private Turn turnOf(Ticket<?> leader) {
    ItemId item = requireNonNull(blocker(leader));
    leader.lastQueued = System.nanoTime();
    Set<Ticket<?>> tickets = new LinkedHashSet<>(List.of(leader));
    int size = leader.size();
    for (Ticket<?> ticket : parked) {
      boolean fits = tickets.size() < MAX_TICKETS && size + ticket.size() <= MAX_ITEMS;
      if (fits && item.equals(blocker(ticket)) && tickets.add(ticket)) {
        size += ticket.size();
      }
    }
    parked.removeIf(tickets::contains);
    queuedFor.add(item);
    Set<ItemId> items = new LinkedHashSet<>(List.of(item));
    items.addAll(new TreeSet<>(leader.command().items()));
    return new Turn(item, List.copyOf(items), List.copyOf(tickets));
  }

  void done(Turn turn) {
    lock.lock();
    try {
      if (turn.item() == null) {
        solitaries.done();
        skipped.signal();
      } else {
        queuedFor.remove(turn.item());
      }
    } finally {
      lock.unlock();
    }
  }

  /**
   * The item that this ticket should queue for, if it should and nobody is doing so. A lock queuer
   * takes no pause but that wait, so it leaves a ticket alone while the database is away.
   */
  private @Nullable ItemId blocker(Ticket<?> ticket) {
    Reply.Later<?> later = ticket.obstacle();
    boolean starved =
        later != null
            && later.obstacle() == Reply.Obstacle.LOCKED_ITEM
            && ticket.tries >= SKIPS
            && !ticket.alone
            && !ticket.isTroubled()
            && !ticket.stale(System.nanoTime());
    return starved && !queuedFor.contains(requireNonNull(later).items().get(0))
        ? later.items().get(0)
        : null;
  }

  /** Takes no more tickets. Ready ones still get their batch; parked ones fail. */
  void close() {
    lock.lock();
    try {
      closed = true;
      parked.forEach(ticket -> ticket.fail(Failures.stopped()));
      parked.clear();
      solitaries.close();
      work.signalAll();
      skipped.signalAll();
    } finally {
      lock.unlock();
    }
  }
}
