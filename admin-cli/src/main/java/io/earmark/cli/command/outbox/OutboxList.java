package io.earmark.cli.command.outbox;

import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Outbox;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "list",
    description = "List the events that are still to be delivered, the parked ones first.",
    footer = "  earmark outbox list --state parked")
final class OutboxList implements Action {

  private static final List<Outbox.State> UNDELIVERED =
      List.of(
          Outbox.State.PARKED,
          Outbox.State.DELIVERING,
          Outbox.State.PENDING,
          Outbox.State.UNCLAIMED);

  private static final Layout<Outbox.Entry> LAYOUT =
      new Layout<Outbox.Entry>()
          .including(OutboxShow.EVENT, entry -> Optional.of(entry.event()))
          .including(OutboxShow.DELIVERY, Optional::of);

  @Mixin EventFilter events;

  @Option(names = "--all", description = "Also the delivered and discarded, all oldest first.")
  boolean all;

  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    Outbox outbox = context.admin().outbox();
    List<Outbox.Filter> filters =
        all || events.state != null
            ? List.of(events.filter(outbox, null, events.state))
            : UNDELIVERED.stream().map(state -> events.filter(outbox, null, state)).toList();
    limit.print(
        context,
        LAYOUT,
        (most, sink) -> filters.forEach(filter -> outbox.list(filter, most, sink)));
  }
}
