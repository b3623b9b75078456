package io.earmark.cli.command.bistate;

import io.earmark.bistate.Answer;
import io.earmark.bistate.BiState;
import io.earmark.cli.command.Limit;
import io.earmark.cli.command.Wait;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.engine.BiStateCalls;
import io.earmark.internal.engine.Scopes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "query",
    description = {
      "Run a SELECT on bi-state tables, in every outcome of the transactions in doubt.",
      "By default it prints every possible row, with the condition under which it is there."
    },
    footer = {
      "  earmark query 'select code, price from product where code = ?' --param 85123A",
      "  earmark query 'select sum(price) from product' --ranges",
      "  earmark query 'select * from product' --unique --wait 30s"
    })
public final class Query implements Action {

  @Parameters(paramLabel = "SELECT", description = "The query.")
  String select;

  @Option(names = "--param", paramLabel = "VALUE", description = "The value of the next ?.")
  List<String> params = new ArrayList<>();

  @Option(names = "--certain", description = "Only the rows that are there in every outcome.")
  boolean certain;

  @Option(
      names = "--unique",
      description = "The answer if it is the same in every outcome, or else a refusal.")
  boolean unique;

  @Option(
      names = "--wait",
      paramLabel = "DURATION",
      converter = Wait.class,
      description = "How long --unique waits for decisions, up to 10m. Default: 0s.")
  @Nullable Duration maxWait;

  @Option(names = "--ranges", description = "Each aggregate as its lowest and highest value.")
  boolean ranges;

  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    if (Stream.of(certain, unique, ranges).filter(chosen -> chosen).count() > 1) {
      throw new Stop(Exit.BAD_INPUT, "Give only one of --certain, --unique and --ranges.");
    } else if (maxWait != null && !unique) {
      throw new Stop(Exit.BAD_INPUT, "--wait goes with --unique.");
    }
    Answer answer = ask(new BiStateCalls(Scopes.of(context.engine())));
    new AnswerView(context, answer, !certain && !unique).print(limit);
  }

  private Answer ask(BiState tables) {
    Object[] values = params.toArray();
    if (certain) {
      return tables.certain(select, values);
    } else if (unique) {
      return tables.waitingUpTo(maxWait == null ? Duration.ZERO : maxWait).unique(select, values);
    }
    return ranges ? tables.ranges(select, values) : tables.possible(select, values);
  }
}
