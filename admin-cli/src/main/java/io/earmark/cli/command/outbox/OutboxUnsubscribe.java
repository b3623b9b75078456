package io.earmark.cli.command.outbox;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Outbox;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "unsubscribe",
    description =
        "Delete the subscription of a bean that is gone for good, with its events. Asks first.",
    footer = "  earmark outbox unsubscribe mailer --dry-run")
final class OutboxUnsubscribe implements Action {

  @Parameters(paramLabel = "NAME", description = "The subscription.")
  String name;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  @Override
  public void run(Context context) {
    Outbox outbox = context.admin().outbox();
    Outbox.Summary before = OutboxSubscriptions.find(outbox, name);
    long owed = before.pending() + before.parked();
    String consequence =
        "delete subscription %s, with the %s event(s) that it has yet to get."
            .formatted(name, owed);
    if (before.running()) {
      context.say("Warning: a subscriber ran a moment ago. If it still runs, it subscribes again.");
    }
    if (dryRun) {
      new OutboxResult(name, Effect.DRY_RUN, owed)
          .print(context, "Would " + consequence + " Nothing has changed.");
      return;
    }
    context.confirm("This will " + consequence);
    long lost = outbox.unsubscribe(name);
    new OutboxResult(name, Effect.DONE, lost)
        .print(
            context,
            "Deleted subscription %s, with %s undelivered event(s).".formatted(name, lost));
  }
}
