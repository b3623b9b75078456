package io.earmark.bench;

import io.earmark.bench.Allotments.Desk;
import io.earmark.bench.Allotments.Sale;
import java.io.IOException;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.function.DoubleConsumer;

/**
 * Clients sell from the {@link Allotments} in two phases, while other sales of the same rows are in
 * doubt. Now and then the oldest of those is decided, and a new one takes its place on its row.
 */
final class Standoff implements Contender {

  static final int MAX_QUANTITY = 9;

  private final Allotments books;
  private final Container container;
  private final Desk desk;
  private final Plan plan;
  private final DoubleConsumer meanInDoubt;
  private final Limbo<Sale> limbo;
  private final SplittableRandom random;
  private final Crowd coordinator = new Crowd();
  private int places;
  private long began;
  private long vacantNanos;

  /**
   * What is in doubt.
   *
   * @param pause between one replacement and the next
   */
  record Plan(int inDoubt, int rows, Duration pause, long seed) {}

  /** It owns the container and the desk, and in the end tells how many were in doubt on average. */
  Standoff(
      Allotments books, Container container, Desk desk, Plan plan, DoubleConsumer meanInDoubt) {
    this.books = books;
    this.container = container;
    this.desk = desk;
    this.plan = plan;
    this.meanInDoubt = meanInDoubt;
    limbo = new Limbo<>(container.narayana, container::inTransaction);
    random = new SplittableRandom(plan.seed());
  }

  /** Prepares them, a row after another. A lock or a limit may keep some from getting so far. */
  Standoff start() throws Exception {
    try {
      for (int i = 0; i < plan.inDoubt(); i++) {
        prepare(i % plan.rows());
      }
      places = limbo.size();
      requireInDoubt();
    } catch (Exception e) {
      close();
      throw e;
    }
    began = System.nanoTime();
    if (places > 0) {
      coordinator.add(this::replaceOldest);
    }
    return this;
  }

  private boolean prepare(int row) throws Exception {
    Sale sale = new Sale(row, 1 + random.nextInt(MAX_QUANTITY));
    return limbo.add(sale, () -> desk.sell(sale));
  }

  private boolean replaceOldest() throws Exception {
    Thread.sleep(plan.pause().toMillis());
    long vacated = System.nanoTime();
    int row = decideOldest().row();
    boolean replaced = false;
    while (!replaced && !coordinator.isStopped()) {
      replaced = prepare(row);
    }
    vacantNanos += System.nanoTime() - vacated;
    return true;
  }

  private Sale decideOldest() throws InterruptedException {
    boolean commit = random.nextBoolean();
    Sale sale = limbo.decide(commit);
    if (commit) {
      books.acknowledge(sale);
    }
    return sale;
  }

  private void requireInDoubt() {
    long found = desk.inDoubt();
    if (found != limbo.size()) {
      throw new RunFailed(found + " transactions are prepared instead of " + limbo.size() + ".");
    }
  }

  @Override
  public Order client(int number) {
    SplittableRandom demand = new SplittableRandom(plan.seed() + number);
    return () -> {
      Sale sale = new Sale(demand.nextInt(plan.rows()), 1 + demand.nextInt(MAX_QUANTITY));
      container
          .inTransaction(
              () -> {
                desk.sell(sale);
                // Last, so that a row's lock is given up first.
                container.narayana.enlist(new IdleResource());
              })
          .place();
      books.acknowledge(sale);
    };
  }

  @Override
  public void settle() throws InterruptedException {
    coordinator.stop();
    meanInDoubt.accept(places - (double) vacantNanos / (System.nanoTime() - began));
    requireInDoubt();
    while (limbo.size() > 0) {
      decideOldest();
    }
    desk.finish();
  }

  @Override
  public void close() throws IOException {
    try (container;
        desk;
        limbo) {
      coordinator.close();
    }
  }
}
