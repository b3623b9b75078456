package io.earmark.cli.command.rule;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Definition;
import io.earmark.internal.role.Role;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = {
      "Define a role. The first of its rules that matches a claim in the way decides.",
      "",
      "  RULE       [on EVENT] [if CONDITION [and CONDITION]...] [then] ACTION",
      "  EVENT      whose claim it is: transaction, quota or lease",
      "  CONDITION  target TABLE[.COLUMN], holder NAME, role NAME, or older-than DURATION",
      "  ACTION     fail, wait DURATION, preempt (a transaction), or revoke (a quota or lease)"
    },
    footer = {
      "  earmark role add clerk --rule 'on transaction then wait 2s' --rule preempt \\",
      "                         --rule 'on quota if older-than 5m then revoke'"
    })
final class RoleAdd implements Action {

  private static final Layout<Definition<Role>> LAYOUT =
      new Layout<Definition<Role>>()
          .including(RoleShow.LAYOUT, result -> Optional.of(result.stored()))
          .with("outcome", Defining::effect);

  @Parameters(paramLabel = "NAME", description = "The role's name.")
  String name;

  @Option(names = "--rule", paramLabel = "RULE", description = "A rule. Repeat it, in order.")
  List<String> rules = new ArrayList<>();

  @Option(
      names = "--exclusive",
      description = "The first transaction in this role on an item keeps a second off it.")
  boolean exclusive;

  @Mixin Defining defining;

  @Override
  public void run(Context context) {
    Role draft = new Role(name, exclusive, rules.stream().map(RuleText::parse).toList());
    Definition<Role> result = context.admin().roles().add(draft, defining.replace);
    String meaning =
        (exclusive ? "exclusive; " : "")
            + (rules.isEmpty() ? "no rules" : RoleList.rules(result.stored()));
    context.output().change(LAYOUT, result, Defining.sentence(result, "role " + name, meaning));
  }
}
