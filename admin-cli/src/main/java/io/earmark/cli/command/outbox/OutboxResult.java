package io.earmark.cli.command.outbox;

import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Context;
import org.jspecify.annotations.Nullable;

/**
 * What a command made of some events.
 *
 * @param id the event or subscription that it named, if it named one
 * @param outcome whether it changed anything
 * @param events how many it changed, or would; an event counts once for each subscription
 */
record OutboxResult(@Nullable Object id, Effect outcome, long events) {

  private static final Layout<OutboxResult> LAYOUT =
      new Layout<OutboxResult>()
          .with("id", OutboxResult::id)
          .with("outcome", OutboxResult::outcome)
          .with("events", OutboxResult::events);

  void print(Context context, String sentence) {
    context.output().change(LAYOUT, this, sentence);
  }
}
