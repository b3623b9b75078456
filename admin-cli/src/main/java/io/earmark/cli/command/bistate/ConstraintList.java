package io.earmark.cli.command.bistate;

import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.DeclaredConstraints.Entry;
import io.earmark.internal.postgres.admin.DeclaredConstraints.Kind;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(
    name = "list",
    description = "List the declared constraints.",
    footer = "  earmark constraint list")
final class ConstraintList implements Action {

  private static final Layout<Entry> DEPENDENCY =
      new Layout<Entry>().with("given", Entry::given).with("determines", Entry::measured);

  private static final Layout<Entry> SUM =
      new Layout<Entry>()
          .with("sum", sum -> sum.measured().get(0))
          .with("per", Entry::given)
          .with("min", Entry::min)
          .with("max", Entry::max)
          .with("check", Entry::check);

  static final Layout<Entry> LAYOUT =
      new Layout<Entry>()
          .with("id", Entry::name)
          .with("table", Entry::table)
          .with("kind", Entry::kind)
          .including(DEPENDENCY, entry -> only(Kind.DEPENDENCY, entry))
          .including(SUM, entry -> only(Kind.SUM, entry));

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().constraints().list()::forEach);
  }

  private static Optional<Entry> only(Kind kind, Entry entry) {
    return entry.kind() == kind ? Optional.of(entry) : Optional.empty();
  }
}
