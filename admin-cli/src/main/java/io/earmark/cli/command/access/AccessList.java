package io.earmark.cli.command.access;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Access;
import picocli.CommandLine.Command;

@Command(
    name = "list",
    description = "List the database roles that install, run and observe.",
    footer = "  earmark access list")
final class AccessList implements Action {

  private static final Layout<Access.Entry> LAYOUT =
      new Layout<Access.Entry>()
          .with("role", Access.Entry::role)
          .with("access", Access.Entry::level);

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().access().list()::forEach);
  }
}
