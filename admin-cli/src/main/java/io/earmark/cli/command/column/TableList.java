package io.earmark.cli.command.column;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.BiStateTables;
import io.earmark.internal.postgres.admin.Tables;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(
    name = "list",
    description =
        "List the tables that have guards for reservations, or are multiversion or bi-state.",
    footer = "  earmark table list")
final class TableList implements Action {

  private static final Layout<BiStateTables.Status> BI_STATE =
      new Layout<BiStateTables.Status>()
          .with("maxUndecided", BiStateTables.Status::maxUndecided)
          .with("maxCondition", BiStateTables.Status::maxCondition)
          .with("undecided", BiStateTables.Status::undecided)
          .with("failure", BiStateTables.Status::failure);

  static final Layout<Tables.Entry> LAYOUT =
      new Layout<Tables.Entry>()
          .with("id", Tables.Entry::id)
          .with("table", Tables.Entry::name)
          .with("kind", Tables.Entry::kind)
          .with("guarded", Tables.Entry::guarded)
          .with("reservations", Tables.Entry::reservations)
          .with("versions", Tables.Entry::versions)
          .including(BI_STATE, table -> Optional.ofNullable(table.biState()));

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().tables().list()::forEach);
  }
}
