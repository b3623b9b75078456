package io.earmark.cli.command.column;

import static java.util.Objects.requireNonNull;

import io.earmark.cli.command.Termination;
import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.admin.BiStateTables;
import io.earmark.internal.postgres.admin.Tables;
import io.earmark.internal.postgres.admin.VersionedTables;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = {
      "Install a table's guards for reservations, or make it multiversion or bi-state.",
      "A repeat repairs the guards.",
      "A table's first reservation installs its guards too, if its database role may."
    },
    footer = {
      "  earmark table add seat",
      "  earmark table add document --multiversion",
      "  earmark table add product --bi-state --max-undecided 8"
    })
final class TableAdd implements Action {

  enum Versions {
    TWO,
    MANY
  }

  private static final Layout<Tables.Addition> LAYOUT =
      new Layout<Tables.Addition>()
          .including(TableList.LAYOUT, addition -> Optional.of(addition.table()))
          .with("added", Tables.Addition::added)
          .with("guardsRepaired", Tables.Addition::guardsRepaired);

  @Parameters(paramLabel = "TABLE", description = "The table; or SCHEMA.TABLE.")
  String name;

  @Option(names = "--multiversion", description = "Make it a multiversion table.")
  boolean multiversion;

  @Option(
      names = "--versions",
      paramLabel = "two|many",
      description = "How many versions a row may have. Default: as it is, or many.")
  @Nullable Versions versions;

  @Option(
      names = "--bi-state",
      description = "Make it a bi-state table, which a prepared transaction does not block.")
  boolean biState;

  @Option(
      names = "--max-undecided",
      paramLabel = "N",
      description =
          "The most undecided transactions on one row, up to 64. Default: as it is, or 16.")
  @Nullable Integer maxUndecided;

  @Option(
      names = "--max-condition",
      paramLabel = "N",
      description = "The most nodes in one condition, up to 100000. Default: as it is, or 1000.")
  @Nullable Integer maxCondition;

  @Override
  public void run(Context context) {
    if (multiversion && biState) {
      throw new Stop(Exit.BAD_INPUT, "Give --multiversion or --bi-state, not both.");
    } else if (versions != null && !multiversion) {
      throw new Stop(Exit.BAD_INPUT, "--versions goes with --multiversion.");
    } else if ((maxUndecided != null || maxCondition != null) && !biState) {
      throw new Stop(Exit.BAD_INPUT, "--max-undecided and --max-condition go with --bi-state.");
    }
    if (multiversion) {
      addMultiversion(context);
    } else if (biState) {
      addBiState(context);
    } else {
      Tables.Addition addition = context.admin().tables().add(name);
      print(
          context,
          addition,
          (addition.added() ? "now" : "already") + " has guards for reservations");
    }
  }

  private void addMultiversion(Context context) {
    VersionedTables tables = context.admin().versionedTables();
    Tables.Addition addition = tables.add(name, versions == null ? null : Text.of(versions));
    print(
        context,
        addition,
        "is %smultiversion, with %s versions"
            .formatted(addition.added() ? "now " : "", addition.table().versions()));
    warnOfTriggers(context, addition.table());
  }

  private void addBiState(Context context) {
    Tables.Addition made = context.admin().biStateTables().add(name, maxUndecided, maxCondition);
    // What it has just repaired may be what held a termination up.
    Tables.Entry table = Termination.ofDecidedRows(context, made.table());
    BiStateTables.Status status = requireNonNull(table.biState());
    print(
        context,
        new Tables.Addition(table, made.added(), made.guardsRepaired()),
        "is %sbi-state, with up to %s undecided transaction(s) on a row and %s node(s) in a condition"
            .formatted(made.added() ? "now " : "", status.maxUndecided(), status.maxCondition()));
    if (status.failure() != null) {
      context.say("Warning: its decided rows cannot be terminated: " + status.failure());
    }
    warnOfTriggers(context, table);
  }

  private static void warnOfTriggers(Context context, Tables.Entry table) {
    for (String trigger : context.admin().tables().triggers(table)) {
      context.say(
          ("Warning: trigger %s runs at termination, after the commit."
                  + " While it fails, a committed change cannot reach the table.")
              .formatted(trigger));
    }
  }

  private static void print(Context context, Tables.Addition addition, String predicate) {
    int repaired = addition.guardsRepaired();
    String sentence =
        "Table %s %s.%s"
            .formatted(
                addition.table().name(),
                predicate,
                addition.added() || repaired == 0 ? "" : " Repaired " + repaired + " guard(s).");
    context.output().change(LAYOUT, addition, sentence);
  }
}
