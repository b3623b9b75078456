package io.earmark.cli.command.column;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Tables;
import picocli.CommandLine.Command;

@Command(
    name = "list",
    description = "List the tables that have guards for reservations, or are multiversion.",
    footer = "  earmark table list")
final class TableList implements Action {

  static final Layout<Tables.Entry> LAYOUT =
      new Layout<Tables.Entry>()
          .with("id", Tables.Entry::id)
          .with("table", Tables.Entry::name)
          .with("guarded", Tables.Entry::guarded)
          .with("reservations", Tables.Entry::reservations)
          .with("versions", Tables.Entry::versions);

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().tables().list()::forEach);
  }
}
