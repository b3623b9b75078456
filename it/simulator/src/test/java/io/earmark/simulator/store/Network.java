package io.earmark.simulator.store;

import io.earmark.EarmarkException;
import io.earmark.simulator.schedule.Scheduler;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;

/** The way from one server to the database, and what goes wrong on it. */
public final class Network {
  /** How long the store lets a connection stay silent. */
  private static final long SILENCE = 12 * Scheduler.SECOND;

  final SimulatedDatabase db;
  private final Scheduler scheduler;
  private final Consumer<String> faults;
  private final DoubleSupplier lossChance;
  private boolean unplugged;

  /** A network that loses round trips with this chance, and reports each loss by its kind. */
  public Network(SimulatedDatabase db, DoubleSupplier lossChance, Consumer<String> faults) {
    this.db = db;
    this.scheduler = db.scheduler;
    this.lossChance = lossChance;
    this.faults = faults;
  }

  /** From now on the database does not learn that this server's connections have closed. */
  public void unplug() {
    unplugged = true;
  }

  /** One connection. After a loss it stays broken. */
  final class Wire {
    private final int life = db.life;
    private boolean broken;
    private boolean unnoticed;

    /** Sends work to the database, and returns its answer. */
    <T> T trip(Supplier<T> work) {
      scheduler.sleep(scheduler.dice.scaled(50 * Scheduler.MICRO, 2 * Scheduler.MILLI));
      if (broken || !reaches()) {
        throw SimulatedDatabase.away();
      }
      if (!scheduler.dice.chance(lossChance.getAsDouble())) {
        return work.get();
      }
      broken = true;
      lose(work);
      if (scheduler.dice.chance(0.05)) {
        scheduler.sleep(SILENCE);
      }
      throw SimulatedDatabase.away();
    }

    private void lose(Supplier<?> work) {
      switch (scheduler.dice.between(0, 2)) {
        case 0 -> {
          faults.accept("requests lost");
          unnoticed = scheduler.dice.chance(0.1);
        }
        case 1 -> {
          faults.accept("replies lost");
          unheard(work);
        }
        default -> {
          faults.accept("requests that arrived late");
          unnoticed = true;
          long delay = scheduler.dice.scaled(Scheduler.MILLI, 3 * Scheduler.SECOND);
          scheduler.spawn(
              "late",
              () -> {
                scheduler.sleep(delay);
                unheard(work);
                onClose.run();
              });
        }
      }
    }

    private void unheard(Supplier<?> work) {
      try {
        if (reaches()) {
          Object answer = work.get();
          scheduler.note(() -> "nobody hears " + answer.getClass().getSimpleName());
        }
      } catch (EarmarkException e) {
        scheduler.note(() -> "nobody hears " + e.getMessage());
      }
    }

    private boolean reaches() {
      return db.isUp() && life == db.life;
    }

    /** What the database does once it knows that the client has given up its transaction. */
    Runnable onClose = () -> {};

    /** Rolls back, if word of that gets through. If not, the locks last until the idle limit. */
    void rollBack() {
      if (!unnoticed && !unplugged) {
        onClose.run();
      }
    }
  }
}
