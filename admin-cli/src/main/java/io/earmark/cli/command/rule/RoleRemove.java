package io.earmark.cli.command.rule;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Remove a role that no policy or other role names.",
    footer = "  earmark role remove clerk")
final class RoleRemove implements Action {

  @Parameters(paramLabel = "NAME", description = "The role.")
  String name;

  @Override
  public void run(Context context) {
    context.admin().roles().remove(name);
    Effect.DONE.print(context, name, "Removed role " + name + ".");
  }
}
