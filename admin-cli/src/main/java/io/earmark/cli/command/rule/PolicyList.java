package io.earmark.cli.command.rule;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.policy.Policy;
import java.util.List;
import picocli.CommandLine.Command;

@Command(name = "list", description = "List the policies.", footer = "  earmark policy list")
final class PolicyList implements Action {

  static final Layout<Policy> LAYOUT =
      new Layout<Policy>()
          .with("id", Policy::name)
          .with("principal", Policy::principal)
          .with("group", Policy::group)
          .with("kinds", Policy::kinds)
          .with("on", policy -> policy.target() == null ? null : policy.target().name())
          .with("maxAmount", Policy::maxAmount)
          .with("maxCount", Policy::maxCount)
          .with("maxDuration", Policy::maxDuration)
          .with("roles", Policy::roles)
          .with("programs", policy -> policy.sharing().programs())
          .with("read", policy -> policy.sharing().columns())
          .with("where", policy -> policy.sharing().rows());

  @Override
  public void run(Context context) {
    List<Policy> policies = context.admin().policies().list();
    context.output().list(LAYOUT, policies::forEach);
    if (policies.isEmpty()) {
      context.say("There is no policy, so " + PolicyRemove.ALL_IS_OPEN);
    }
  }
}
