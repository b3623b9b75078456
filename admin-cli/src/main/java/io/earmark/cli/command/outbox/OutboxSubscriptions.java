package io.earmark.cli.command.outbox;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.command.Nearest;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Outbox;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    name = "subscriptions",
    description = "List the subscriptions, and how many events wait for each.",
    footer = "  earmark outbox subscriptions")
final class OutboxSubscriptions implements Action {

  private static final Layout<Outbox.Summary> LAYOUT =
      new Layout<Outbox.Summary>()
          .with("id", Outbox.Summary::name)
          .with("types", Outbox.Summary::types)
          .with("running", Outbox.Summary::running)
          .with("pending", Outbox.Summary::pending)
          .with("parked", Outbox.Summary::parked)
          .with("since", Outbox.Summary::createdAt)
          .with("seenAt", Outbox.Summary::seenAt);

  @Override
  public void run(Context context) {
    context.output().list(LAYOUT, context.admin().outbox().subscriptions()::forEach);
  }

  /** The subscription with this name. If there is none, the error offers the nearest. */
  static Outbox.Summary find(Outbox outbox, String name) {
    try {
      return outbox.subscription(name);
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.UNKNOWN_NAME) {
        throw e;
      }
      List<String> names = outbox.subscriptions().stream().map(Outbox.Summary::name).toList();
      throw names.isEmpty()
          ? e
          : new EarmarkException(e.code(), e.reason() + Nearest.hint(name, names), e);
    }
  }
}
