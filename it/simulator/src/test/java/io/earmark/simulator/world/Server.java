package io.earmark.simulator.world;

import static io.earmark.simulator.schedule.Scheduler.SECOND;

import io.earmark.connector.internal.SimulatedAdapter;
import io.earmark.simulator.Report;
import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.schedule.Machine;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.store.Network;
import io.earmark.simulator.store.SimulatedStore;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * An application server: the adapter, a transaction manager and clients. Only the manager's log
 * outlives it.
 */
final class Server {
  final Coordinator coordinator;
  Machine machine;
  SimulatedAdapter adapter;
  boolean stopping;
  private final World world;
  private final int number;
  private Network network;

  Server(World world, int number) {
    this.world = world;
    this.number = number;
    this.coordinator = new Coordinator(world, this, number);
  }

  void start() {
    Scheduler scheduler = world.scheduler;
    Machine next = scheduler.machine("server" + number);
    machine = next;
    network = new Network(world.db, () -> world.lossChance, world::fault);
    adapter = null;
    stopping = false;
    scheduler.spawn(next, "recovery", () -> boot(next));
    scheduler.awaitUntil(this, () -> adapter != null, Long.MAX_VALUE);
  }

  private void boot(Machine own) {
    Scheduler scheduler = world.scheduler;
    SimulatedAdapter started =
        new SimulatedAdapter(
            new SimulatedStore(
                network, world.mirror == null ? UnaryOperator.identity() : world.mirror::open),
            world.settings,
            worker -> scheduler.spawn(own, "worker", worker));
    adapter = started;
    scheduler.signal(this);
    coordinator.restart();
    for (int i = world.dice.between(2, 6); i > 0; i--) {
      world.spawn(own, "client" + i, new Client(world, this)::run);
    }
    coordinator.recoverForEver();
  }

  /** SIGKILL or, if it is not to be noticed, a loss of power. */
  void kill(boolean unnoticed) {
    if (unnoticed) {
      network.unplug();
    }
    world.scheduler.kill(machine);
  }

  /** Stops the adapter in good order, under its clients' feet, and then the process. */
  void stop() {
    Machine own = machine;
    stopping = true;
    world.scheduler.spawn(
        own,
        "stop",
        () -> {
          adapter.stop();
          world.scheduler.kill(own);
          world.scheduler.signal(own);
        });
    boolean stopped = world.scheduler.awaitUntil(own, own::isDead, 60 * SECOND);
    world.auditor.check(stopped, Guarantee.PROGRESS, () -> "the adapter did not stop.");
  }

  /** A call that returns or throws. */
  interface Call<T, E extends Exception> {
    T run() throws E;
  }

  /**
   * Counts a call, and checks that it ends in time. The longest ones make four look-ups and wait
   * for a batch, each with the time-out, and may find that batch committing.
   */
  <T, E extends Exception> T call(Supplier<String> what, Call<T, E> call) throws E {
    return call(what, 0, call);
  }

  /** Likewise for one that may also wait so long in the database. */
  <T, E extends Exception> T call(Supplier<String> what, long more, Call<T, E> call) throws E {
    Machine own = machine;
    long start = world.scheduler.now() - own.stalled();
    world.count(Report.OPERATIONS);
    world.scheduler.note(() -> "calls " + what.get());
    try {
      T result = call.run();
      world.scheduler.note(() -> what.get() + " gives " + result);
      return result;
    } catch (Exception e) {
      world.scheduler.note(() -> what.get() + " throws " + e.getMessage());
      throw e;
    } finally {
      long took = world.scheduler.now() - own.stalled() - start;
      long limit =
          6 * world.settings.requestTimeout().toNanos() + Orders.LONGEST_WAIT + SECOND / 10;
      world.auditor.check(
          took <= limit + more,
          Guarantee.PROGRESS,
          () -> what.get() + " took " + took / 1e9 + " s.");
    }
  }
}
