package io.earmark.cli.command.rule;

import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.policy.Target;
import io.earmark.internal.postgres.admin.Definition;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = "Allow something. Once there is a policy, whatever none allows is refused.",
    footer = {
      "  earmark policy add carts --kind quota --on product.stock --max-amount 4 --max-duration 15m",
      "  earmark policy add box-office --group clerks --role owner",
      "  earmark policy add clients --group sales --on customer --read name,city --where 'agent = ?'"
    })
final class PolicyAdd implements Action {

  private static final Layout<Definition<Policy>> LAYOUT =
      new Layout<Definition<Policy>>()
          .including(PolicyList.LAYOUT, result -> Optional.of(result.stored()))
          .with("outcome", Defining::effect);

  @Parameters(paramLabel = "NAME", description = "The policy's name.")
  String name;

  @Option(
      names = "--principal",
      paramLabel = "NAME",
      description = "Only for this principal. Default: anyone, signed in or not.")
  @Nullable String principal;

  @Option(names = "--group", paramLabel = "GROUP", description = "Only for members of this group.")
  @Nullable String group;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      split = ",",
      description = {
        "quota, escrow, value-use, value-change, slot, shared-value-change or shared-slot.",
        "Default: those that --max-amount and --max-count limit; all without either; none with --role, --program or --read."
      })
  List<String> kinds = new ArrayList<>();

  @Option(
      names = "--on",
      paramLabel = "TABLE[.COLUMN]",
      description = "Only on this table or column. Default: any.")
  @Nullable String target;

  @Option(
      names = "--max-amount",
      paramLabel = "N",
      description = "How much of one item a principal's quotas and leases may hold together.")
  @Nullable BigDecimal maxAmount;

  @Option(
      names = "--max-count",
      paramLabel = "N",
      description = "How many reservations of cells and rows a principal may have on one table.")
  @Nullable Integer maxCount;

  @Option(
      names = "--max-duration",
      paramLabel = "DURATION",
      description = "How long a quota or lease may last from its grant, renewals included.")
  @Nullable Duration maxDuration;

  @Option(
      names = "--role",
      paramLabel = "ROLE",
      split = ",",
      description = "A role that may be assumed.")
  List<String> roles = new ArrayList<>();

  @Option(
      names = "--program",
      paramLabel = "PROGRAM",
      split = ",",
      description = "A program that a device may run.")
  List<String> programs = new ArrayList<>();

  @Option(
      names = "--read",
      paramLabel = "COLUMN",
      split = ",",
      description =
          "A column that a device may read, of the table in --on. The key comes with it; '*' is all that there are now.")
  List<String> readable = new ArrayList<>();

  @Option(
      names = "--where",
      paramLabel = "PREDICATE",
      description = "Read only these rows. Each ? is the principal's name.")
  @Nullable String rows;

  @Mixin Defining defining;

  @Override
  public void run(Context context) {
    Target on = target == null ? null : new Target(target);
    Policy draft =
        new Policy(
            name,
            principal,
            group,
            kinds,
            on,
            maxAmount,
            maxCount,
            maxDuration,
            roles,
            new Policy.Sharing(programs, readable, rows));
    Definition<Policy> result = context.admin().policies().add(draft, defining.replace);
    context
        .output()
        .change(
            LAYOUT, result, Defining.sentence(result, "policy " + name, words(result.stored())));
    if (result.change() == Definition.Change.ADDED && result.count() == 1) {
      context.say(
          "This is the first policy: from now on, every quota, lease, reservation and role that no"
              + " policy allows is refused.");
    }
  }

  private static String words(Policy policy) {
    StringJoiner may = new StringJoiner("; and ");
    if (!policy.kinds().isEmpty()) {
      may.add(
          "reserve "
              + Text.of(policy.kinds())
              + clause(" on %s", policy.target() == null ? null : policy.target().name())
              + clause(", up to %s of an item", policy.maxAmount())
              + clause(", up to %s cell(s) or slot(s) of a table", policy.maxCount())
              + clause(", for up to %s", policy.maxDuration()));
    }
    if (!policy.roles().isEmpty()) {
      may.add("assume " + Text.of(policy.roles()));
    }
    Policy.Sharing sharing = policy.sharing();
    if (!sharing.programs().isEmpty()) {
      may.add("run " + Text.of(sharing.programs()) + " from a device");
    }
    if (!sharing.columns().isEmpty() && policy.target() != null) {
      may.add(
          "read "
              + Text.of(sharing.columns())
              + " of "
              + policy.target().name()
              + clause(" where %s", sharing.rows())
              + " on a device");
    }
    return Objects.requireNonNullElse(policy.principal(), "anyone")
        + clause(" in group %s", policy.group())
        + " may "
        + may;
  }

  private static String clause(String template, @Nullable Object value) {
    return value == null ? "" : template.replace("%s", Text.of(value));
  }
}
