package io.earmark.simulator.world;

import static io.earmark.simulator.schedule.Scheduler.MILLI;
import static io.earmark.simulator.schedule.Scheduler.SECOND;

import io.earmark.internal.config.Settings;
import io.earmark.simulator.Report;
import io.earmark.simulator.Run;
import io.earmark.simulator.audit.Auditor;
import io.earmark.simulator.audit.Deal;
import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.schedule.Dice;
import io.earmark.simulator.schedule.Machine;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.store.Backend;
import io.earmark.simulator.store.Inspection;
import io.earmark.simulator.store.SimulatedDatabase;
import io.earmark.simulator.twin.Mirror;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * One run: some servers under load and faults, then calm, then the audit. The seed also picks the
 * sizes, and which kinds of work and fault occur at all, so that rare mixtures get runs of their
 * own.
 */
final class World {

  private static final long LONGEST_STORM = 120 * SECOND;

  /** Until the last frozen server has woken, and the last silent connection has timed out. */
  private static final long ECHO = 30 * SECOND;

  /**
   * For recovery and the sweeper, whose retry times a clock that goes back can delay by a minute.
   */
  private static final long GRACE = 90 * SECOND;

  final Scheduler scheduler;
  final Dice dice;
  final SimulatedDatabase db;

  /** Null unless PostgreSQL runs beside the simulated database. */
  final Mirror mirror;

  final Backend backend;
  final Auditor auditor;
  final Settings settings;
  final Map<String, Long> counts = new HashMap<>();
  final List<String> keys = new ArrayList<>();
  final List<Server> servers = new ArrayList<>();
  final Map<String, Deal> branches = new HashMap<>();
  final Wallet wallet = new Wallet(this);
  final Orders orders = new Orders(this);
  double lossChance;
  boolean stormy = true;

  /** How many clients and troublemakers have yet to finish. */
  private int busy;

  private final int operations;
  private final long longestPause;
  private final Map<String, Boolean> features = new HashMap<>();

  World(Scheduler scheduler, Run run) {
    this.operations = run.operations();
    this.scheduler = scheduler;
    this.dice = scheduler.dice;
    this.db = new SimulatedDatabase(scheduler);
    this.mirror = run.twin() == null ? null : new Mirror(scheduler, db, run.twin(), this::count);
    this.backend = mirror == null ? db : mirror;
    this.auditor = new Auditor(new Inspection(db), scheduler::fail);
    this.longestPause = dice.scaled(2 * MILLI, 300 * MILLI);
    this.settings =
        new Settings(
            Duration.ofNanos(dice.scaled(100 * MILLI, 2 * SECOND)),
            Duration.ofSeconds(2),
            dice.chance(0.15) ? 3 : 1000);
    db.watch(auditor::inspect);
  }

  void run() {
    for (int i = dice.between(1, 4); i > 0; i--) {
      long min = dice.between(-5, 5);
      long max = min + dice.scaled(8, 200);
      long value = min + dice.below(max - min + 1);
      keys.add("k" + i);
      backend.insert("k" + i, value, min, max);
      auditor.open("k" + i, value, min, max);
    }
    for (int i = dice.between(1, 3); i > 0; i--) {
      servers.add(new Server(this, i));
    }
    servers.forEach(Server::start);
    new Nemesis(this).start();
    for (long end = LONGEST_STORM;
        counts.getOrDefault(Report.OPERATIONS, 0L) < operations && scheduler.now() < end; ) {
      scheduler.sleep(100 * MILLI);
    }
    calm();
    auditor.closeBooks();
    // A finding is thrown at the main task's next wait.
    scheduler.sleep(0);
  }

  private void calm() {
    scheduler.note(() -> "the faults stop");
    stormy = false;
    lossChance = 0;
    scheduler.stallWithChance(0);
    scheduler.sleep(mirror == null ? ECHO : 0);
    require(() -> busy == 0, Guarantee.PROGRESS, () -> "a call never returned.");
    require(
        auditor::isTerminated,
        Guarantee.PROGRESS,
        () ->
            "a change is still in doubt, or not in its row: "
                + keys.stream().map(auditor.records::stock).toList());
    auditor.clockJumps(() -> db.moveClock(Nemesis.PAST_EVERY_DEADLINE));
    require(
        () -> auditor.records.leftovers().isEmpty(),
        Guarantee.CLAIMS_END,
        () -> "left over: " + auditor.records.leftovers());
    for (Server server : servers) {
      spawn(server.machine, "last", () -> new Client(this, server).emptyTheShelves());
      require(
          () -> busy == 0 && auditor.isTerminated(),
          Guarantee.PROGRESS,
          () -> "the last sale never ended.");
    }
  }

  private void require(BooleanSupplier condition, Guarantee guarantee, Supplier<String> otherwise) {
    long end = scheduler.now() + GRACE;
    while (!condition.getAsBoolean()) {
      auditor.check(scheduler.now() < end, guarantee, otherwise);
      scheduler.sleep(200 * MILLI);
    }
    scheduler.sleep(0);
  }

  /** Starts a task that must finish once the faults stop. With no machine, nothing can kill it. */
  void spawn(Machine machine, String name, Runnable work) {
    Runnable counted =
        () -> {
          busy++;
          try {
            work.run();
          } finally {
            busy--;
          }
        };
    if (machine == null) {
      scheduler.spawn(name, counted);
    } else {
      scheduler.spawn(machine, name, counted);
    }
    scheduler.sleep(MILLI);
  }

  /** Whether this run has a kind of work or fault. The first to ask decides, with this chance. */
  boolean has(String feature, double chance) {
    return features.computeIfAbsent(feature, unused -> dice.chance(chance));
  }

  /** Whether something that most runs have happens now. */
  boolean sometimes(String feature, double chance) {
    return has(feature, 0.7) && dice.chance(chance);
  }

  /** A moment's thought, which now and then outlasts a deadline. */
  void pause() {
    scheduler.sleep(
        sometimes("dawdling", 0.01)
            ? dice.scaled(100 * MILLI, 4 * SECOND)
            : dice.scaled(MILLI / 10, longestPause));
  }

  void count(String what) {
    counts.merge(what, 1L, Long::sum);
  }

  void fault(String what) {
    count(what);
    scheduler.note(() -> "FAULT: " + what);
  }
}
