package io.earmark.cli.command.rule;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.role.Role;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(name = "list", description = "List the roles.", footer = "  earmark role list")
final class RoleList implements Action {

  private static final Layout<Role> LAYOUT =
      new Layout<Role>()
          .with("id", Role::name)
          .with("exclusive", Role::exclusive)
          .with("rules", role -> role.rules().stream().map(RuleText::format).toList());

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().roles().list()::forEach);
  }

  static String rules(Role role) {
    return role.rules().stream().map(RuleText::format).collect(Collectors.joining("; "));
  }
}
