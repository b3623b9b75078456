package io.earmark.cli.command.rule;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.role.Role;
import io.earmark.internal.role.Rule;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "show",
    description = "Show a role and its rules, in order.",
    footer = "  earmark role show owner")
final class RoleShow implements Action {

  private static final Layout<Rule> RULE =
      new Layout<Rule>()
          .with("rule", RuleText::format)
          .with("event", Rule::event)
          .with("target", rule -> rule.target() == null ? null : rule.target().name())
          .with("holder", Rule::holder)
          .with("role", Rule::rivalRole)
          .with("olderThan", Rule::olderThan)
          .with("action", Rule::action)
          .with("wait", rule -> rule.patience().isZero() ? null : rule.patience());

  static final Layout<Role> LAYOUT =
      new Layout<Role>()
          .with("id", Role::name)
          .with("exclusive", Role::exclusive)
          .withList("rules", RULE, Role::rules);

  @Parameters(paramLabel = "NAME", description = "The role.")
  String name;

  @Override
  public void run(Context context) {
    context.output().object(LAYOUT, context.admin().roles().find(name));
  }
}
