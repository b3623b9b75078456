package io.earmark.cli.command.column;

import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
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
      "Install a table's guards for reservations, or make it multiversion. A repeat repairs the guards.",
      "A table's first reservation installs its guards too, if its database role may."
    },
    footer = {"  earmark table add seat", "  earmark table add document --multiversion"})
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

  @Override
  public void run(Context context) {
    if (multiversion) {
      addMultiversion(context);
    } else if (versions != null) {
      throw new Stop(Exit.BAD_INPUT, "--versions goes with --multiversion.");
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
    for (String trigger : tables.triggers(addition.table())) {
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
