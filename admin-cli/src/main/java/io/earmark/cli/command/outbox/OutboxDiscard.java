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
    name = "discard",
    description = "Give up delivering events. Asks first.",
    footer = {"  earmark outbox discard 42", "  earmark outbox discard --state parked --dry-run"})
final class OutboxDiscard implements Action {

  @Parameters(arity = "0..1", paramLabel = "ID", description = "The event's id.")
  @Nullable Long id;

  @Mixin EventFilter events;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    Outbox outbox = context.admin().outbox();
    Outbox.Filter filter = events.chosen(outbox, id);
    long count = outbox.discard(filter, true);
    String consequence = "discard " + count + " event(s), which no subscriber will then get.";
    if (count == 0) {
      new OutboxResult(id, Effect.ALREADY_DONE, 0)
          .print(context, "Nothing to discard: no such event is still to be delivered.");
    } else if (dryRun) {
      new OutboxResult(id, Effect.DRY_RUN, count)
          .print(context, "Would " + consequence + " Nothing has changed.");
    } else {
      context.confirm("This will " + consequence);
      long discarded = outbox.discard(filter, false);
      new OutboxResult(id, Effect.DONE, discarded)
          .print(context, "Discarded " + discarded + " event(s).");
    }
  }
}
