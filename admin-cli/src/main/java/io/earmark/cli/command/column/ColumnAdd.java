package io.earmark.cli.command.column;

import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Columns;
import java.util.List;
import java.util.Optional;
import java.util.Stack;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IParameterConsumer;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = {
      "Govern a column, or repair the guards of one that is governed.",
      "A bound X is a number, another column of the row, or minus such a column."
    },
    footer = {
      "  earmark column add product.stock --min 0",
      "  earmark column add account.balance --min -credit_limit"
    })
final class ColumnAdd implements Action {

  private static final Layout<Columns.Addition> LAYOUT =
      new Layout<Columns.Addition>()
          .including(ColumnList.LAYOUT, addition -> Optional.of(addition.column()))
          .with("added", Columns.Addition::added)
          .with("guardsRepaired", Columns.Addition::guardsRepaired);

  @Parameters(paramLabel = "TABLE.COLUMN", description = "The column; or SCHEMA.TABLE.COLUMN.")
  String name;

  @Option(
      names = "--min",
      paramLabel = "X",
      parameterConsumer = Bound.class,
      description = "At least X.")
  @Nullable String min;

  @Option(
      names = "--above",
      paramLabel = "X",
      parameterConsumer = Bound.class,
      description = "More than X.")
  @Nullable String above;

  @Option(
      names = "--max",
      paramLabel = "X",
      parameterConsumer = Bound.class,
      description = "At most X.")
  @Nullable String max;

  @Option(
      names = "--below",
      paramLabel = "X",
      parameterConsumer = Bound.class,
      description = "Less than X.")
  @Nullable String below;

  @Option(
      names = "--scale",
      paramLabel = "N",
      description = "The decimal places, for a numeric column whose type has none.")
  @Nullable Integer scale;

  @Override
  public void run(Context context) {
    Columns.Addition addition =
        context.admin().columns().add(name, new Columns.Terms(min, above, max, below, scale));
    context.output().change(LAYOUT, addition, sentence(addition));
    addition.warnings().forEach(warning -> context.say("Warning: " + warning));
  }

  private static String sentence(Columns.Addition addition) {
    List<String> bounds = ColumnList.bounds(addition.column());
    String column =
        "%s (%s)"
            .formatted(
                addition.column().name(),
                bounds.isEmpty() ? "no bound but the range of its type" : Text.of(bounds));
    if (addition.added()) {
      return "Earmark now governs " + column + ".";
    }
    int repaired = addition.guardsRepaired();
    return "Earmark already governs %s.%s"
        .formatted(column, repaired == 0 ? "" : " Repaired " + repaired + " guard(s).");
  }

  /** Takes the next word, even one such as {@code -headroom} that starts like a short option. */
  static final class Bound implements IParameterConsumer {
    @Override
    public void consumeParameters(Stack<String> args, ArgSpec option, CommandSpec command) {
      String flag = ((OptionSpec) option).longestName();
      if (args.isEmpty() || args.peek().startsWith("--") || option.getValue() != null) {
        throw new ParameterException(
            command.commandLine(),
            flag + " takes one bound: a number, a column or minus a column.");
      }
      option.setValue(args.pop());
    }
  }
}
