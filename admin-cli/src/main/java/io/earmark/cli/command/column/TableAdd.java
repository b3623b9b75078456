package io.earmark.cli.command.column;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Tables;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = {
      "Install a table's guards for reservations, or repair them.",
      "Its first reservation does this too, if its database role may."
    },
    footer = "  earmark table add seat")
final class TableAdd implements Action {

  private static final Layout<Tables.Addition> LAYOUT =
      new Layout<Tables.Addition>()
          .including(TableList.LAYOUT, addition -> Optional.of(addition.table()))
          .with("added", Tables.Addition::added)
          .with("guardsRepaired", Tables.Addition::guardsRepaired);

  @Parameters(paramLabel = "TABLE", description = "The table; or SCHEMA.TABLE.")
  String name;

  @Override
  public void run(Context context) {
    Tables.Addition addition = context.admin().tables().add(name);
    int repaired = addition.guardsRepaired();
    String sentence =
        "Table %s %s has guards for reservations.%s"
            .formatted(
                addition.table().name(),
                addition.added() ? "now" : "already",
                addition.added() || repaired == 0 ? "" : " Repaired " + repaired + " guard(s).");
    context.output().change(LAYOUT, addition, sentence);
  }
}
