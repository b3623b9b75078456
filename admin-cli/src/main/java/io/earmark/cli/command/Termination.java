package io.earmark.cli.command;

import io.earmark.EarmarkException;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.postgres.admin.BiStateTables;
import io.earmark.internal.postgres.admin.Tables;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How long a command that commits a change waits for it to reach the users' rows. */
public final class Termination {

  private static final Duration PAUSE = Duration.ofMillis(50);

  @Option(
      names = "--terminate-within",
      paramLabel = "DURATION",
      converter = Wait.class,
      description = "How long to wait for the change to reach its row, up to 10m. Default: 5s.")
  Duration limit = Duration.ofSeconds(5);

  /** One batch, and no waiting. */
  public static Termination brief() {
    Termination once = new Termination();
    once.limit = Duration.ZERO;
    return once;
  }

  /**
   * Tries once to terminate what is decided on a bi-state table, so that mere leftovers refuse
   * nothing. Returns the table as it is then.
   */
  public static Tables.Entry ofDecidedRows(Context context, Tables.Entry table) {
    BiStateTables.Status status = table.biState();
    if (status == null || status.undecided() == 0) {
      return table;
    }
    context.admin().biStateTables().hurry();
    context.engine().terminateRows();
    return context
        .admin()
        .tables()
        .find(table.name())
        .filter(now -> now.kind() == table.kind())
        .orElse(table);
  }

  /** Whether the items are terminated. A failure here must not pass for a failure to commit. */
  public boolean await(Context context, Set<ItemId> items) {
    try {
      return context.engine().awaitTermination(items, limit);
    } catch (EarmarkException e) {
      context.say(String.valueOf(e.getMessage()));
      return false;
    }
  }

  /**
   * Works on multiversion transactions, bi-state rows and these items, until that is enough or time
   * is up.
   */
  public void await(Context context, Set<ItemId> items, BooleanSupplier enough) {
    long deadline = System.nanoTime() + limit.toNanos();
    try {
      while (true) {
        // A withheld add is owed to its item only once its transaction has terminated.
        context.engine().terminateVersions();
        context.engine().awaitTermination(items, Duration.ZERO);
        context.engine().terminateRows();
        if (enough.getAsBoolean() || deadline - System.nanoTime() <= 0) {
          return;
        }
        LockSupport.parkNanos(PAUSE.toNanos());
      }
    } catch (EarmarkException e) {
      context.say(String.valueOf(e.getMessage()));
    }
  }

  /** What to say of an item that is still owed a change. */
  public static String notYet(String item, @Nullable String failure) {
    return "%s is committed but not yet terminated, so plain SQL does not see it: %s."
        .formatted(item, failure == null ? "another transaction holds its row" : failure);
  }
}
