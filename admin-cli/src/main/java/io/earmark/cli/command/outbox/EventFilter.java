package io.earmark.cli.command.outbox;

import io.earmark.EarmarkEvent;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.postgres.admin.Outbox;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that pick events. */
final class EventFilter {

  @Option(
      names = "--state",
      paramLabel = "STATE",
      description =
          "Only those that are unclaimed, pending, delivering, parked, delivered or discarded.")
  Outbox.@Nullable State state;

  @Option(names = "--subscription", paramLabel = "NAME", description = "Only this subscription's.")
  @Nullable String subscription;

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      description = "Only those of type expired, revoked, preempted, result or notification.")
  EarmarkEvent.@Nullable Type type;

  @Option(names = "--holder", paramLabel = "NAME", description = "Only those about this holder.")
  @Nullable String holder;

  /** Fails if the subscription is unknown, so that a mistyped one does not pass for a quiet one. */
  Outbox.Filter filter(Outbox outbox, @Nullable Long id, Outbox.@Nullable State in) {
    if (subscription != null) {
      OutboxSubscriptions.find(outbox, subscription);
    }
    return new Outbox.Filter(id, subscription, in, type, holder);
  }

  /** For a command that changes events: one of them, or all that are in some state. */
  Outbox.Filter chosen(Outbox outbox, @Nullable Long id) {
    if (id != null) {
      outbox.show(id);
    } else if (state == null) {
      throw new Stop(Exit.BAD_INPUT, "Give an event's ID, or a state such as --state parked.");
    }
    return filter(outbox, id, state);
  }
}
