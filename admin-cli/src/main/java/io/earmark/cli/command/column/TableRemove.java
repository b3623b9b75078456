package io.earmark.cli.command.column;

import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Tables;
import io.earmark.internal.postgres.admin.VersionedTables;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Drop the guards of a table that has no cell or row reserved or locked.",
    footer = "  earmark table remove seat")
final class TableRemove implements Action {

  private record Result(String table, Effect outcome) {}

  private static final Layout<Result> LAYOUT =
      new Layout<Result>().with("table", Result::table).with("outcome", Result::outcome);

  @Parameters(paramLabel = "TABLE", description = "The table.")
  String name;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    context
        .admin()
        .versionedTables()
        .find(name)
        .ifPresentOrElse(table -> removeMultiversion(context, table), () -> removeGuards(context));
  }

  private void removeMultiversion(Context context, Tables.Entry entry) {
    VersionedTables tables = context.admin().versionedTables();
    long stranded = entry.dropped() ? tables.committedWriters(entry) : 0;
    if (stranded > 0) {
      String loss =
          "%s has been dropped. Removing it discards what %s committed transaction(s) wrote to it."
              .formatted(entry.name(), stranded);
      if (dryRun) {
        context.say(loss);
      } else {
        context.confirm(loss);
      }
    }
    String table = tables.remove(name, dryRun);
    if (dryRun) {
      say(context, table, Effect.DRY_RUN, "Would make %s an ordinary table. Nothing has changed.");
    } else {
      say(context, table, Effect.DONE, "Table %s is no longer multiversion.");
    }
  }

  private void removeGuards(Context context) {
    Optional<String> removed = context.admin().tables().remove(name, dryRun);
    String table = removed.orElse(name);
    if (removed.isEmpty()) {
      say(
          context,
          table,
          Effect.ALREADY_DONE,
          "Already done: %s has no guards for reservations, and is not multiversion.");
    } else if (dryRun) {
      say(context, table, Effect.DRY_RUN, "Would drop the guards of %s. Nothing has changed.");
    } else {
      say(context, table, Effect.DONE, "Table %s no longer has guards for reservations.");
    }
  }

  private static void say(Context context, String table, Effect outcome, String sentence) {
    context.output().change(LAYOUT, new Result(table, outcome), sentence.formatted(table));
  }
}
