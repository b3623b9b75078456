package io.earmark.simulator.world;

import static io.earmark.simulator.schedule.Scheduler.MILLI;
import static io.earmark.simulator.schedule.Scheduler.SECOND;

import io.earmark.EarmarkException;
import io.earmark.connector.internal.SimulatedAdapter;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.simulator.audit.Deal;
import io.earmark.simulator.schedule.Dice;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.store.Writer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** All that happens to the product from outside: faults, plain SQL and an operator. */
final class Nemesis {
  private static final long LONGEST_JUMP = 3600 * SECOND;

  /** Further than the clock can have gone back in one run. */
  static final long PAST_EVERY_DEADLINE = 10_000 * LONGEST_JUMP;

  private final World world;
  private final Scheduler scheduler;
  private final Dice dice;

  Nemesis(World world) {
    this.world = world;
    this.scheduler = world.scheduler;
    this.dice = world.dice;
  }

  void start() {
    // PostgreSQL could not be made to suffer these in step.
    if (world.mirror == null) {
      scheduler.stallWithChance(dice.chance(0.8) ? dice.scaled(1, 50) / 1000.0 : 0);
      world.lossChance = dice.chance(0.6) ? dice.scaled(1, 50) / 1000.0 : 0;
      world.servers.forEach(server -> often(0.6, () -> harm(server)));
      often(0.5, this::crashDatabase);
    }
    often(0.5, this::jumpClock);
    often(0.3, this::force);
    repeat(600 * MILLI, world.db::flush);
    for (int i = dice.chance(0.75) ? dice.between(1, 2) : 0; i > 0; i--) {
      repeat(dice.scaled(5 * MILLI, 500 * MILLI), this::writeBySql);
    }
  }

  /** In so many of the runs, does this again and again. */
  private void often(double share, Runnable fault) {
    if (dice.chance(share)) {
      repeat(dice.scaled(300 * MILLI, 6 * SECOND), fault);
    }
  }

  private void repeat(long longestGap, Runnable action) {
    world.spawn(
        null,
        "nemesis",
        () -> {
          for (scheduler.sleep(dice.below(longestGap));
              world.stormy;
              scheduler.sleep(dice.below(longestGap))) {
            action.run();
          }
        });
  }

  private void harm(Server server) {
    int choice = dice.between(0, 9);
    if (choice < 3) {
      world.fault("servers frozen");
      long nanos = dice.scaled(10 * MILLI, 15 * SECOND);
      scheduler.freeze(server.machine, nanos);
      scheduler.sleep(nanos);
      return;
    }
    if (choice == 3) {
      world.fault("servers stopped");
      server.stop();
    } else {
      world.fault("servers killed");
      server.kill(choice == 4);
    }
    scheduler.sleep(dice.scaled(MILLI, 3 * SECOND));
    server.start();
  }

  private void crashDatabase() {
    if (dice.chance(0.6)) {
      // Left to chance, few crashes would find anything to lose.
      world.db.awaitUnflushed(SECOND);
      scheduler.sleep(dice.scaled(10 * Scheduler.MICRO, 3 * MILLI));
    }
    world.fault("database crashes");
    world.auditor.upset();
    long down = dice.scaled(MILLI, SECOND);
    world.counts.merge("unflushed commits lost", (long) world.db.crash(down), Long::sum);
    world.keys.forEach(world.auditor::inspect);
    scheduler.sleep(down);
  }

  private void jumpClock() {
    long nanos =
        dice.scaled(MILLI, dice.chance(0.1) ? LONGEST_JUMP : 5 * SECOND)
            * (dice.chance(0.5) ? 1 : -1);
    world.fault("clock jumps");
    scheduler.note(() -> "by " + nanos / 1e9 + " s");
    world.auditor.clockJumps(() -> world.db.moveClock(nanos));
  }

  private void writeBySql() {
    String key = dice.pick(world.keys);
    long delta = dice.chance(0.25) ? 0 : dice.between(-8, 8);
    try (Writer writer = world.backend.writer(key)) {
      if (delta == 0) {
        writer.rename();
      } else if (!writer.add(delta)) {
        return;
      }
      scheduler.note(() -> "SQL has added " + delta + " to " + key);
      world.pause();
      if (dice.chance(0.7) && world.db.isUp()) {
        writer.commit();
        world.auditor.wroteBySql(key, delta);
        world.count("writes by SQL");
      }
      scheduler.note(() -> "SQL ends");
    } catch (EarmarkException e) {
      Client.tolerate(world, e);
    }
  }

  /** Decides a branch in doubt by the toss of a coin, as no operator should. */
  private void force() {
    Server server = dice.pick(world.servers);
    SimulatedAdapter adapter = server.adapter;
    if (adapter == null) {
      return;
    }
    world.spawn(
        server.machine,
        "operator",
        () -> {
          try {
            List<String> xids = adapter.engine().inDoubt();
            if (!xids.isEmpty()) {
              force(server, adapter.engine(), dice.pick(xids), dice.chance(0.5));
            }
          } catch (EarmarkException e) {
            Client.tolerate(world, e);
          }
        });
  }

  private void force(Server server, Engine engine, String xid, boolean commit) {
    Deal deal = world.branches.get(xid);
    Optional<UUID> branch = engine.find(xid);
    if (branch.isEmpty()) {
      return;
    }
    Verb verb = commit ? Verb.FORCE_COMMIT : Verb.FORCE_ROLLBACK;
    Runnable before = commit ? deal::offer : deal::contest;
    before.run();
    if (server.call(() -> verb + " " + xid, () -> engine.end(verb, branch.get())) == Verdict.DONE) {
      world.fault("outcomes forced");
      Runnable after = commit ? deal::confirm : deal::fail;
      after.run();
    }
  }
}
