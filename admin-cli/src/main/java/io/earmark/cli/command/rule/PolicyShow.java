package io.earmark.cli.command.rule;

import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "show", description = "Show a policy.", footer = "  earmark policy show carts")
final class PolicyShow implements Action {

  @Parameters(paramLabel = "NAME", description = "The policy.")
  String name;

  @Override
  public void run(Context context) {
    context.output().object(PolicyList.LAYOUT, context.admin().policies().find(name));
  }
}
