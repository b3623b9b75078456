package io.earmark.cli.command.access;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "revoke",
    description = "Take from a database role what `access grant` gave it.",
    footer = "  earmark access revoke earmark_watch")
final class AccessRevoke implements Action {

  @Parameters(paramLabel = "ROLE", description = "The database role.")
  String role;

  @Override
  public void run(Context context) {
    if (context.admin().access().revoke(role)) {
      Effect.DONE.print(context, role, "Role " + role + " no longer has access.");
    } else {
      Effect.ALREADY_DONE.print(
          context, role, "Already done: role " + role + " neither runs nor observes.");
    }
  }
}
