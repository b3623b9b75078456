package io.earmark.simulator.store;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.KeyType;
import io.earmark.simulator.schedule.Scheduler;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** PostgreSQL, as far as escrow needs it: one governed column, row locks, a log and a clock. */
public final class SimulatedDatabase implements Backend {
  public static final Column COLUMN =
      new Column(
          1,
          1,
          "product.stock",
          0,
          new BigDecimal("4294967295"),
          List.of("code"),
          List.of(KeyType.TEXT));

  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  final Scheduler scheduler;
  final Tables tables = new Tables();
  final Set<Tx> open = new LinkedHashSet<>();
  Consumer<String> onChange = key -> {};

  /** Raised by each crash, which no connection survives. */
  int life;

  long skew;
  boolean waits = true;
  private long downUntil;

  public SimulatedDatabase(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  public static ItemId item(String key) {
    return new ItemId(COLUMN.id(), key);
  }

  /** From now on a lock that is not free fails at once. */
  public void neverWait() {
    waits = false;
  }

  @Override
  public Writer writer(String key) {
    return new PlainWriter(this, key);
  }

  @Override
  public Marker marker() {
    return new SimulatedMarker(this);
  }

  @Override
  public void insert(String key, long stored, long min, long max) {
    Cell cell =
        new Cell(
            BigDecimal.valueOf(stored), BigDecimal.valueOf(min), BigDecimal.valueOf(max), null);
    tables.commit(true, () -> tables.cells.put(item(key), cell));
  }

  /** Passes on the key of each item that a commit has touched, after that commit. */
  public void watch(Consumer<String> watcher) {
    onChange = watcher;
  }

  public Instant clock() {
    return START.plusNanos(scheduler.now() + skew).truncatedTo(ChronoUnit.MICROS);
  }

  public void moveClock(long nanos) {
    skew += nanos;
  }

  /** What the log's writer does in the background. */
  public void flush() {
    tables.flush();
  }

  /** Waits for the next commit that is not flushed. */
  public void awaitUnflushed(long nanos) {
    scheduler.await(tables, nanos);
  }

  /** Stops at once, loses some or all of the unflushed commits, and says how many. */
  public int crash(long downFor) {
    life++;
    downUntil = scheduler.now() + downFor;
    List.copyOf(open).forEach(Tx::end);
    return tables.lose(most -> scheduler.dice.chance(0.7) ? most : scheduler.dice.between(0, most));
  }

  public boolean isUp() {
    return scheduler.now() >= downUntil;
  }

  static EarmarkException away() {
    return new EarmarkException(ErrorCode.UNAVAILABLE, "Cannot reach the database.");
  }
}
