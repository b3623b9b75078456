package io.earmark.cli.command.bistate;

import io.earmark.cli.command.Effect;
import io.earmark.cli.command.Termination;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.admin.DeclaredConstraints.Addition;
import io.earmark.internal.postgres.admin.DeclaredConstraints.Check;
import io.earmark.internal.postgres.admin.DeclaredConstraints.Entry;
import io.earmark.internal.postgres.admin.DeclaredConstraints.Kind;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = {
      "Declare a functional dependency, or bounds on a sum, for a bi-state table.",
      "Its rows must keep it already, and none of them may be undecided."
    },
    footer = {
      "  earmark constraint add one-city address --given zip --determines city,state",
      "  earmark constraint add seats booking --sum seats --per flight --max 180"
    })
final class ConstraintAdd implements Action {

  private static final Layout<Addition> LAYOUT =
      new Layout<Addition>()
          .including(ConstraintList.LAYOUT, addition -> Optional.of(addition.constraint()))
          .with("outcome", addition -> addition.added() ? Effect.DONE : Effect.ALREADY_DONE);

  @Parameters(index = "0", paramLabel = "NAME", description = "The constraint's name.")
  String name;

  @Parameters(index = "1", paramLabel = "TABLE", description = "The table; or SCHEMA.TABLE.")
  String table;

  @Option(
      names = "--given",
      paramLabel = "COLUMN",
      split = ",",
      description = "Rows that agree on these columns...")
  List<String> given = new ArrayList<>();

  @Option(
      names = "--determines",
      paramLabel = "COLUMN",
      split = ",",
      description = "...must agree on these too.")
  List<String> determines = new ArrayList<>();

  @Option(names = "--sum", paramLabel = "COLUMN", description = "The column whose sum has bounds.")
  @Nullable String sum;

  @Option(
      names = "--per",
      paramLabel = "COLUMN",
      split = ",",
      description = "A sum for each value of these. Default: one for the table.")
  List<String> per = new ArrayList<>();

  @Option(names = "--min", paramLabel = "X", description = "The least that the sum may be.")
  @Nullable BigDecimal min;

  @Option(names = "--max", paramLabel = "X", description = "The most that the sum may be.")
  @Nullable BigDecimal max;

  @Option(
      names = "--check",
      paramLabel = "CHECK",
      description =
          "For a sum: exact, bounded, optimized, or auto (the default), which is exact where the bound fails.")
  @Nullable Check check;

  @Override
  public void run(Context context) {
    Entry typed = sum == null ? dependency() : bounds(sum);
    context
        .admin()
        .tables()
        .find(table)
        .ifPresent(found -> Termination.ofDecidedRows(context, found));
    Addition addition = context.admin().constraints().add(typed);
    String sentence =
        addition.added()
            ? "Table %s now keeps %s in every outcome."
                .formatted(addition.constraint().table(), name)
            : "Already done: table %s keeps %s.".formatted(addition.constraint().table(), name);
    context.output().change(LAYOUT, addition, sentence);
  }

  private Entry dependency() {
    if (!per.isEmpty() || min != null || max != null || check != null) {
      throw new Stop(Exit.BAD_INPUT, "--per, --min, --max and --check go with --sum.");
    } else if (given.isEmpty() || determines.isEmpty()) {
      throw new Stop(Exit.BAD_INPUT, "Give --given and --determines, or --sum.");
    }
    return new Entry(name, table, Kind.DEPENDENCY, given, determines, null, null, Check.AUTO);
  }

  private Entry bounds(String column) {
    if (!given.isEmpty() || !determines.isEmpty()) {
      throw new Stop(
          Exit.BAD_INPUT,
          "--given and --determines do not go with --sum. To group a sum, use --per.");
    } else if (min == null && max == null) {
      throw new Stop(Exit.BAD_INPUT, "Give --min, --max or both for the sum.");
    }
    return new Entry(
        name,
        table,
        Kind.SUM,
        per,
        List.of(column),
        min,
        max,
        Objects.requireNonNullElse(check, Check.AUTO));
  }
}
