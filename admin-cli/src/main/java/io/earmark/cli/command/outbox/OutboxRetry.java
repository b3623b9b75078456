package io.earmark.cli.command.outbox;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Outbox;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "retry",
    description = "Deliver parked, discarded or pending events now, with all their attempts anew.",
    footer = {"  earmark outbox retry 42", "  earmark outbox retry --state parked"})
final class OutboxRetry implements Action {

  @Parameters(arity = "0..1", paramLabel = "ID", description = "The event's id.")
  @Nullable Long id;

  @Mixin EventFilter events;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    Outbox outbox = context.admin().outbox();
    long count = outbox.retry(events.chosen(outbox, id), dryRun);
    if (count == 0) {
      new OutboxResult(id, Effect.ALREADY_DONE, 0)
          .print(
              context,
              "Nothing to retry: no subscription has such an event parked, discarded or pending. One that no subscription has claimed cannot be retried.");
    } else if (dryRun) {
      new OutboxResult(id, Effect.DRY_RUN, count)
          .print(context, "Would retry " + count + " event(s). Nothing has changed.");
    } else {
      new OutboxResult(id, Effect.DONE, count).print(context, count + " event(s) are due now.");
    }
  }
}
