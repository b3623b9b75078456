package io.earmark.cli.command.bistate;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Drop a declared constraint.",
    footer = "  earmark constraint remove seats")
final class ConstraintRemove implements Action {

  @Parameters(paramLabel = "NAME", description = "The constraint.")
  String name;

  @Override
  public void run(Context context) {
    context.admin().constraints().remove(name);
    Effect.DONE.print(context, name, "Removed constraint " + name + ".");
  }
}
