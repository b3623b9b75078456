package io.earmark.cli.command.column;

import io.earmark.cli.command.Effect;
import io.earmark.cli.command.Termination;
import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.BiStateTables;
import io.earmark.internal.postgres.admin.DeclaredConstraints;
import io.earmark.internal.postgres.admin.Tables;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description =
        "Drop the guards of a table that has no cell or row reserved, locked or undecided.",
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
    Tables.Entry table = context.admin().tables().find(name).orElse(null);
    if (table == null) {
      say(
          context,
          name,
          Effect.ALREADY_DONE,
          "Already done: %s has no guards for reservations, and is neither multiversion nor bi-state.");
    } else if (table.kind() == Tables.Kind.RESERVATIONS) {
      removeGuards(context, table);
    } else {
      makeOrdinary(context, table);
    }
  }

  private void makeOrdinary(Context context, Tables.Entry entry) {
    if (entry.dropped()) {
      stranded(context, entry)
          .map(
              what -> "%s has been dropped. Removing it discards %s.".formatted(entry.name(), what))
          .ifPresent(dryRun ? context::say : context::confirm);
    } else {
      Termination.ofDecidedRows(context, entry);
    }
    List<String> constraints =
        context.admin().constraints().list().stream()
            .filter(constraint -> constraint.table().equals(entry.name()))
            .map(DeclaredConstraints.Entry::name)
            .toList();
    String table = context.admin().tables().remove(entry, dryRun);
    if (dryRun) {
      say(context, table, Effect.DRY_RUN, "Would make %s an ordinary table. Nothing has changed.");
    } else {
      say(context, table, Effect.DONE, "Table %s is no longer " + entry.kind().word() + ".");
    }
    if (!constraints.isEmpty()) {
      context.say(
          "Its declared constraints %s with it: %s."
              .formatted(dryRun ? "would go" : "have gone", Text.of(constraints)));
    }
  }

  /** What Earmark still keeps for a table that has been dropped. */
  private static Optional<String> stranded(Context context, Tables.Entry entry) {
    BiStateTables.Status biState = entry.biState();
    long count =
        biState == null
            ? context.admin().versionedTables().committedWriters(entry)
            : biState.undecided();
    String what =
        biState == null
            ? "what " + count + " committed transaction(s) wrote to it"
            : "the versions of " + count + " row(s)";
    return count == 0 ? Optional.empty() : Optional.of(what);
  }

  private void removeGuards(Context context, Tables.Entry entry) {
    String table = context.admin().tables().remove(entry, dryRun);
    if (dryRun) {
      say(context, table, Effect.DRY_RUN, "Would drop the guards of %s. Nothing has changed.");
    } else {
      say(context, table, Effect.DONE, "Table %s no longer has guards for reservations.");
    }
  }

  private static void say(Context context, String table, Effect outcome, String sentence) {
    context.output().change(LAYOUT, new Result(table, outcome), sentence.formatted(table));
  }
}
