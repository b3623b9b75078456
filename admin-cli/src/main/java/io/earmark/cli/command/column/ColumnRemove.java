package io.earmark.cli.command.column;

import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Columns;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Stop governing a column that has nothing promised on it. Its history stays.",
    footer = "  earmark column remove product.stock")
final class ColumnRemove implements Action {

  private record Result(String column, Effect outcome) {}

  private static final Layout<Result> LAYOUT =
      new Layout<Result>().with("column", Result::column).with("outcome", Result::outcome);

  @Parameters(paramLabel = "TABLE.COLUMN", description = "The governed column.")
  String name;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    Columns columns = context.admin().columns();
    long stranded = columns.stranded(name);
    if (stranded > 0) {
      String loss =
          ("%s, or its table, has been dropped. Removing it discards the claims and"
                  + " committed changes of %s item(s).")
              .formatted(name, stranded);
      if (dryRun) {
        context.say(loss);
      } else {
        context.confirm(loss);
      }
    }
    Optional<String> removed = columns.remove(name, dryRun);
    String column = removed.orElse(name);
    if (removed.isEmpty()) {
      say(context, column, Effect.ALREADY_DONE, "Already done: Earmark no longer governs %s.");
    } else if (dryRun) {
      say(context, column, Effect.DRY_RUN, "Would stop governing %s. Nothing has changed.");
    } else {
      say(context, column, Effect.DONE, "Earmark no longer governs %s. Its history stays.");
    }
  }

  private static void say(Context context, String column, Effect outcome, String sentence) {
    context.output().change(LAYOUT, new Result(column, outcome), sentence.formatted(column));
  }
}
