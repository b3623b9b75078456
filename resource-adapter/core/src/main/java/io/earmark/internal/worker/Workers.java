package io.earmark.internal.worker;

import io.earmark.EarmarkException;
import io.earmark.internal.batch.Command;
import io.earmark.internal.batch.Reply;
import io.earmark.internal.config.Settings;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import io.earmark.internal.store.Wanted;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * The threads of one engine. Callers never touch a connection, so their waits are bounded whatever
 * the network does.
 *
 * <p>One batcher takes all that wait and serves them with one lock on each item and one flush. It
 * never waits for a lock. A request that it skips again and again goes to a lock queuer, which runs
 * the same kind of batch but first waits its turn for that item, so that a stream of plain writers
 * or another server cannot starve it. The lock queuers also serve the commands that need a batch to
 * themselves. Errand workers do look-ups, the courier serves asynchronous calls, and the sweeper
 * tidies.
 */
public final class Workers {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final int LOCK_QUEUERS = 2;
  private static final int ERRAND_WORKERS = 2;
  private static final Duration IDLE = Duration.ofSeconds(1);

  private final Contact contact;
  private final Settings settings;
  private final Backlog backlog;
  private final Errands errands;
  private final Courier courier;
  private final Sweeper sweeper = new Sweeper();
  private final List<Worker> started = new CopyOnWriteArrayList<>();
  private volatile boolean running = true;
  private volatile long stopBy;

  /** Workers that have not started. */
  public Workers(Store store, Settings settings) {
    this.contact = new Contact(store, settings.requestTimeout());
    this.settings = settings;
    this.backlog = new Backlog(settings);
    this.courier = new Courier(backlog, settings);
    this.errands = new Errands(settings.queueLimit());
  }

  /** Starts the workers. Each has a thread until {@link #stop}. */
  public void start(Executor threads) {
    spawn(threads, this::batch);
    for (int i = 0; i < LOCK_QUEUERS; i++) {
      spawn(threads, this::queueForLock);
    }
    for (int i = 0; i < ERRAND_WORKERS; i++) {
      spawn(threads, (link, runner) -> errands.runNext(link, IDLE));
    }
    spawn(threads, this::sweep);
    spawn(threads, (link, runner) -> courier.round(IDLE));
  }

  /** Queues a command, which has the request time-out on top of the wait that its caller chose. */
  public <R> Ticket<R> submit(Command<R> command, Duration maxWait) {
    Ticket<R> ticket = new Ticket<>(command, maxWait, settings.requestTimeout());
    backlog.add(ticket);
    return ticket;
  }

  /** Takes commands whose callers do not wait. */
  public Courier courier() {
    return courier;
  }

  /**
   * Has the claims that a mark has committed on these items settled soon.
   *
   * @param more whether it may have ended other claims too
   */
  public void settleSoon(Set<ItemId> items, boolean more) {
    if (!backlog.owe(items) || more) {
      sweeper.nudge();
    }
  }

  /** Runs a look-up that is safe to repeat. */
  public <T> T call(Function<Session, T> work) {
    return errands.call(work, settings.requestTimeout());
  }

  /** Whether the latest attempt to reach the database has failed. */
  public boolean isAway() {
    return contact.isLost();
  }

  /** Takes no more calls, and lets the queued commands finish. */
  public void beginStop() {
    if (running) {
      stopBy = System.nanoTime() + settings.requestTimeout().toNanos();
      backlog.close();
      running = false;
      courier.close();
      errands.close();
      sweeper.nudge();
    }
  }

  /** Stops, and waits for the threads until the request time-out after the stop began. */
  public void stop() {
    beginStop();
    try {
      for (Worker worker : started) {
        if (!worker.awaitEnd(stopBy)) {
          LOG.log(Level.WARNING, "Earmark has stopped, but a worker still waits for the database.");
          return;
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void spawn(Executor threads, Worker.Job job) {
    Worker worker = new Worker(job, contact, threads, () -> running);
    worker.start();
    started.add(worker);
  }

  private boolean batch(Link link, BatchRunner runner) throws InterruptedException {
    List<Ticket<?>> batch = backlog.nextBatch(IDLE);
    if (batch.isEmpty()) {
      errands.dropLapsed();
    } else {
      sweeper.giveWay();
      follow(runner.run(batch, List.of(), backlog.dueLimit(batch)));
    }
    return !batch.isEmpty();
  }

  private boolean queueForLock(Link link, BatchRunner runner) throws InterruptedException {
    Backlog.Turn turn = backlog.nextTurn(IDLE);
    if (turn == null) {
      return false;
    }
    BatchRunner.Rest rest;
    try {
      rest = beside(runner, turn.tickets(), turn.items());
    } finally {
      backlog.done(turn);
    }
    follow(rest);
    return true;
  }

  private boolean sweep(Link link, BatchRunner runner) throws InterruptedException {
    if (running) {
      sweeper.sweep(
          link, ticket -> beside(runner, List.of(ticket), List.of()), settings.requestTimeout());
      sweeper.rest();
    }
    return running;
  }

  private BatchRunner.Rest beside(
      BatchRunner runner, List<Ticket<?>> batch, List<ItemId> queueFor) {
    return backlog.beside(batch, () -> runner.run(batch, queueFor, Wanted.MANY_DUE));
  }

  private void follow(BatchRunner.Rest rest) {
    courier.wake();
    if (rest.owed()) {
      sweeper.nudge();
    }
    List<Ticket<?>> parked = new ArrayList<>();
    List<Ticket<?>> needItems = new ArrayList<>();
    Set<ItemId> items = new HashSet<>();
    for (Ticket<?> ticket : rest.again()) {
      Reply.Later<?> later = ticket.obstacle();
      if (later != null && later.obstacle() == Reply.Obstacle.NEW_ITEMS) {
        needItems.add(ticket);
        items.addAll(later.items());
      } else {
        parked.add(ticket);
      }
    }
    if (!parked.isEmpty()) {
      backlog.park(parked);
    }
    if (!needItems.isEmpty()) {
      create(items, needItems);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback handles both outcomes.
  private void create(Set<ItemId> items, List<Ticket<?>> waiting) {
    errands
        .submit(
            session -> session.createItems(items),
            () -> !waiting.stream().allMatch(ticket -> ticket.stale(System.nanoTime())))
        .whenComplete(
            (all, failure) -> {
              if (failure instanceof EarmarkException e) {
                waiting.forEach(ticket -> ticket.release(e));
              }
              backlog.park(waiting);
            });
  }
}
