package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.internal.batch.Command;
import io.earmark.internal.config.Settings;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Waits for the tickets of callers who do not wait themselves, and passes on their results. It has
 * a thread of its own, so that what callers do with a result cannot hold up a batch.
 *
 * <p>Only so many tickets are out at once. A caller with more waits for places, first come first
 * served, and so goes at the database's pace and leaves room for those who wait for their answers.
 */
public final class Courier {

  /** Two batches: one being written, and the next. */
  private static final int MOST_PLACES = 2 * Backlog.MAX_TICKETS;

  private static final long LOOK_AGAIN = TimeUnit.MILLISECONDS.toNanos(10);

  /**
   * A command, and who gets its result or its error.
   *
   * @param <R> its result
   */
  public record Parcel<R>(
      Command<R> command, Duration maxWait, Consumer<R> done, Consumer<EarmarkException> failed) {}

  private record Sent<R>(Parcel<R> parcel, Ticket<R> ticket) {
    static <R> Sent<R> of(Parcel<R> parcel, Duration timeout) {
      return new Sent<>(parcel, new Ticket<>(parcel.command(), parcel.maxWait(), timeout));
    }

    void deliver() {
      try {
        parcel.done().accept(ticket.await());
      } catch (EarmarkException e) {
        parcel.failed().accept(e);
      }
    }
  }

  private final Backlog backlog;
  private final Duration timeout;
  private final int places;
  private final Room senders;
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition news = lock.newCondition();
  private final Deque<Condition> queue = new ArrayDeque<>();
  private final List<Sent<?>> out = new ArrayList<>();
  private volatile boolean busy;
  private volatile @Nullable Thread delivering;
  private boolean closed;

  Courier(Backlog backlog, Settings settings) {
    this.backlog = backlog;
    this.timeout = settings.requestTimeout();
    this.places = Math.min(MOST_PLACES, Math.max(1, settings.queueLimit() / 2));
    this.senders = new Room(settings.queueLimit());
  }

  /** The most parcels in one {@link #send}. */
  public int portion() {
    return Math.max(1, places / 8);
  }

  /**
   * Queues all these parcels once they have places or, by an error, none.
   *
   * @param deadline until when it may wait, in the terms of {@link System#nanoTime}
   */
  public void send(List<Parcel<?>> parcels, long deadline) {
    senders.enter(false);
    lock.lock();
    try {
      // A dependent action cannot wait for places, which only its own thread frees.
      if (closed || !Thread.currentThread().equals(delivering)) {
        awaitPlaces(parcels.size(), deadline);
      }
      List<Ticket<?>> tickets = new ArrayList<>(parcels.size());
      for (Parcel<?> parcel : parcels) {
        Sent<?> sent = Sent.of(parcel, timeout);
        out.add(sent);
        tickets.add(sent.ticket());
      }
      if (!busy) {
        busy = true;
        news.signal();
      }
      backlog.addAll(tickets);
    } finally {
      lock.unlock();
      senders.leave();
    }
  }

  private void awaitPlaces(int wanted, long deadline) {
    Condition turn = lock.newCondition();
    queue.add(turn);
    try {
      while (!closed && (!turn.equals(queue.peek()) || out.size() + wanted > places)) {
        long left = deadline - System.nanoTime();
        if (left <= 0) {
          throw Failures.noPlace(places, timeout);
        }
        turn.awaitNanos(left);
      }
      if (closed) {
        throw Failures.stopped();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Failures.interrupted();
    } finally {
      queue.remove(turn);
      callNext();
    }
  }

  private void callNext() {
    Condition next = queue.peek();
    if (next != null) {
      next.signal();
    }
  }

  /** Says that some tickets may have ended. */
  void wake() {
    if (busy) {
      lock.lock();
      try {
        news.signal();
      } finally {
        lock.unlock();
      }
    }
  }

  /**
   * Passes on the results that there are, or waits for some. False once it is closed and nothing is
   * out.
   */
  @SuppressWarnings("WaitNotInLoop") // Its worker calls it in one.
  boolean round(Duration patience) throws InterruptedException {
    List<Sent<?>> ended = new ArrayList<>();
    lock.lock();
    try {
      long now = System.nanoTime();
      out.removeIf(sent -> sent.ticket().hasEnded(now) && ended.add(sent));
      busy = !out.isEmpty();
      if (ended.isEmpty()) {
        if (busy || !closed) {
          news.awaitNanos(busy ? LOOK_AGAIN : patience.toNanos());
        }
        return busy || !closed;
      }
      callNext();
    } finally {
      lock.unlock();
    }
    delivering = Thread.currentThread();
    try {
      ended.forEach(Sent::deliver);
    } finally {
      delivering = null;
    }
    return true;
  }

  /** Takes no more parcels. Those that are out still get their results. */
  void close() {
    lock.lock();
    try {
      closed = true;
      news.signal();
      callNext();
    } finally {
      lock.unlock();
    }
  }
}
