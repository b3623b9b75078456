package io.earmark.cli.command.column;

import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Drop the guards of a table that has no cell or row reserved.",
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
    Optional<String> removed = context.admin().tables().remove(name, dryRun);
    String table = removed.orElse(name);
    if (removed.isEmpty()) {
      say(context, table, Effect.ALREADY_DONE, "Already done: %s has no guards for reservations.");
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
