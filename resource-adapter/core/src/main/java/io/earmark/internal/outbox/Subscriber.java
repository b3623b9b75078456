package io.earmark.internal.outbox;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkException;
import io.earmark.Subscription;
import io.earmark.internal.worker.PooledThreads;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One server's share of a subscription.
 *
 * <p>Each of its loops takes one event, hands it over, and records the result. Taking an event only
 * moves the time at which it is due, so no lock or connection is held while a listener runs, and if
 * this server dies the event simply falls due again. On {@link PooledThreads} a loop moves to a new
 * task after each shift, so that the server can stop.
 */
public final class Subscriber implements AutoCloseable {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final Duration IDLE = Duration.ofMillis(250);
  private static final Duration TROUBLE = Duration.ofSeconds(1);
  private static final Duration ATTEND_EVERY = Duration.ofSeconds(1);

  private final EventStore store;
  private final Subscription subscription;
  private final Function<EarmarkEvent, Delivery> listener;
  private final Executor threads;
  private final Duration patience;
  private final CountDownLatch stop = new CountDownLatch(1);
  private final CountDownLatch firstAttempt = new CountDownLatch(1);

  /** A party for each loop, and one for {@link #close}. */
  private final Phaser loops = new Phaser(1);

  private final AtomicBoolean closed = new AtomicBoolean();
  private final AtomicBoolean failing = new AtomicBoolean();
  private final AtomicLong nextAttendance = new AtomicLong(System.nanoTime());
  private volatile boolean defined;

  /**
   * A subscriber that has not started.
   *
   * @param patience how long {@link #start} waits for the database, and {@link #close} for the
   *     deliveries under way
   */
  public Subscriber(
      EventStore store,
      Subscription subscription,
      Function<EarmarkEvent, Delivery> listener,
      Executor threads,
      Duration patience) {
    this.store = store;
    this.subscription = subscription;
    this.listener = listener;
    this.threads = threads;
    this.patience = patience;
  }

  /**
   * Starts, and waits within its patience for the first attempt to subscribe. If the database is
   * away, it subscribes as soon as that is back.
   */
  public void start() {
    for (int i = 0; i < subscription.concurrency(); i++) {
      loops.register();
      try {
        threads.execute(this::shift);
      } catch (RuntimeException e) {
        loops.arriveAndDeregister();
        close();
        throw e;
      }
    }
    try {
      if (!firstAttempt.await(patience.toNanos(), TimeUnit.NANOSECONDS)) {
        complain("The database did not answer.");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Takes no more events, and waits for those it has. The subscription goes on collecting. */
  @Override
  public void close() {
    closeAll(List.of(this));
  }

  /** Stops all of these at once, so that their waits run together and none takes more meanwhile. */
  public static void closeAll(Collection<Subscriber> subscribers) {
    long start = System.nanoTime();
    subscribers.forEach(subscriber -> subscriber.stop.countDown());
    subscribers.forEach(subscriber -> subscriber.awaitLoops(start));
  }

  private void awaitLoops(long since) {
    if (closed.getAndSet(true)) {
      return;
    }
    try {
      long left = Math.max(0, patience.toNanos() - (System.nanoTime() - since));
      loops.awaitAdvanceInterruptibly(loops.arrive(), left, TimeUnit.NANOSECONDS);
    } catch (TimeoutException e) {
      LOG.log(Level.WARNING, "Subscription " + subscription.name() + " is still delivering.");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void shift() {
    long start = System.nanoTime();
    while (stop.getCount() > 0) {
      if (threads instanceof PooledThreads pool
          && System.nanoTime() - start >= pool.shift().toNanos()) {
        if (handOver()) {
          return;
        }
        start = System.nanoTime();
      }
      rest(turn());
    }
    loops.arriveAndDeregister();
  }

  private boolean handOver() {
    try {
      threads.execute(this::shift);
      return true;
    } catch (RuntimeException e) {
      LOG.log(Level.DEBUG, "The server gave no new thread, so this one goes on.", e);
      return false;
    }
  }

  /** Returns how long to rest afterwards. */
  private Duration turn() {
    try {
      attend();
      Optional<EarmarkEvent> event = store.take(subscription);
      if (event.isPresent()) {
        Delivery delivery = deliver(event.get());
        store.settle(subscription, event.get(), delivery);
        if (delivery instanceof Delivery.Declined declined) {
          complain(declined.reason());
          return TROUBLE;
        }
      }
      failing.set(false);
      return event.isPresent() ? Duration.ZERO : IDLE;
    } catch (EarmarkException e) {
      complain(e.getMessage());
    } catch (RuntimeException | Error e) {
      complain(e.toString());
    }
    return TROUBLE;
  }

  private void attend() {
    long due = nextAttendance.get();
    long now = System.nanoTime();
    if (now - due >= 0 && nextAttendance.compareAndSet(due, now + ATTEND_EVERY.toNanos())) {
      try {
        store.attend(subscription, !defined);
        defined = true;
      } finally {
        firstAttempt.countDown();
      }
    }
  }

  private Delivery deliver(EarmarkEvent event) {
    Delivery delivery;
    try {
      delivery = listener.apply(event);
    } catch (Exception | Error e) {
      delivery = Delivery.Failed.by(e);
    }
    // A listener's interrupt must not keep its result from being recorded.
    Thread.interrupted();
    if (delivery instanceof Delivery.Failed failed) {
      boolean last = event.attempt() >= subscription.maxAttempts();
      LOG.log(
          last ? Level.WARNING : Level.DEBUG,
          "Event %d failed attempt %d for subscription %s%s: %s"
              .formatted(
                  event.id(),
                  event.attempt(),
                  subscription.name(),
                  last ? ", and is parked (see earmark outbox show " + event.id() + ")" : "",
                  failed.reason()));
    }
    return delivery;
  }

  private void complain(@Nullable String reason) {
    LOG.log(
        failing.getAndSet(true) ? Level.DEBUG : Level.WARNING,
        "Subscription " + subscription.name() + " is held up, and will go on: " + reason);
  }

  private void rest(Duration pause) {
    try {
      if (stop.await(pause.toNanos(), TimeUnit.NANOSECONDS)) {
        LOG.log(Level.DEBUG, "Subscription " + subscription.name() + " stops.");
      }
    } catch (InterruptedException e) {
      LOG.log(Level.DEBUG, "A subscriber was interrupted. Only a stop ends it.");
    }
  }
}
