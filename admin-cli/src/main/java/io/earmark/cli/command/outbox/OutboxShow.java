package io.earmark.cli.command.outbox;

import io.earmark.EarmarkEvent;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Outbox;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "show",
    description = "Show an event, and how far it has got with each subscription.",
    footer = "  earmark outbox show 42")
final class OutboxShow implements Action {

  static final Layout<EarmarkEvent> EVENT =
      new Layout<EarmarkEvent>()
          .with("id", EarmarkEvent::id)
          .with("type", EarmarkEvent::type)
          .with("claimant", EarmarkEvent::claimant)
          .with("subject", EarmarkEvent::subject)
          .with("holder", EarmarkEvent::holder)
          .with("at", EarmarkEvent::time);

  static final Layout<Outbox.Entry> DELIVERY =
      new Layout<Outbox.Entry>()
          .with("subscription", Outbox.Entry::subscription)
          .with("state", Outbox.Entry::state)
          .with("attempts", entry -> entry.event().attempt())
          .with("failure", Outbox.Entry::failure);

  private static final Layout<List<Outbox.Entry>> LAYOUT =
      new Layout<List<Outbox.Entry>>()
          .including(
              EVENT
                  .with("by", EarmarkEvent::by)
                  .with("reason", EarmarkEvent::reason)
                  .with(
                      "details",
                      event ->
                          event.details().stream()
                              .map(detail -> Objects.toString(detail, ""))
                              .toList()),
              entries -> Optional.of(entries.get(0).event()))
          .withList(
              "deliveries",
              DELIVERY.with("since", Outbox.Entry::changedAt).with("due", Outbox.Entry::due),
              entries -> entries);

  @Parameters(paramLabel = "ID", description = "The event's id.")
  long id;

  @Override
  public void run(Context context) {
    context.output().object(LAYOUT, context.admin().outbox().show(id));
  }
}
