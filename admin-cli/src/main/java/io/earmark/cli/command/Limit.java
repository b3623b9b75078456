package io.earmark.cli.command;

import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Output;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How long a list may be. A script gets all of it unless it says otherwise. */
public final class Limit {

  private static final int FOR_PEOPLE = 100;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "The most rows to print. Default: 100 in a table, all in JSON and CSV.")
  @Nullable Integer limit;

  /** Prints a list, and says if there is more. The source is told how many rows to fetch. */
  public <T> void print(Context context, Layout<T> layout, BiConsumer<Long, Consumer<T>> source) {
    if (limit != null && limit < 1) {
      throw new Stop(Exit.BAD_INPUT, "--limit is " + limit + ", but must be at least 1.");
    }
    Output output = context.output();
    long byDefault = output.forPeople() ? FOR_PEOPLE : Long.MAX_VALUE - 1;
    long most = limit == null ? byDefault : limit.longValue();
    AtomicLong seen = new AtomicLong();
    output.list(
        layout,
        sink ->
            source.accept(
                most + 1,
                row -> {
                  if (seen.incrementAndGet() <= most) {
                    sink.accept(row);
                  }
                }));
    if (seen.get() > most) {
      context.say("There are more than these " + most + ". Raise --limit to see them.");
    }
  }
}
