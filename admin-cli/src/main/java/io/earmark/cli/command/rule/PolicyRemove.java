package io.earmark.cli.command.rule;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "remove",
    description = "Remove a policy. What it allowed stays in force until it ends.",
    footer = "  earmark policy remove carts")
final class PolicyRemove implements Action {

  static final String ALL_IS_OPEN = "anyone may reserve anything and assume any role.";

  @Parameters(paramLabel = "NAME", description = "The policy.")
  String name;

  @Override
  public void run(Context context) {
    int left = context.admin().policies().remove(name);
    Effect.DONE.print(context, name, "Removed policy " + name + ".");
    if (left == 0) {
      context.say("That was the last policy: from now on, " + ALL_IS_OPEN);
    }
  }
}
