package io.earmark.cli.command.item;

import io.earmark.cli.command.ItemName;
import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.History;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "history",
    description = "List the changes that were committed through Earmark, newest first.",
    footer = "  earmark item history product.stock 85123A --limit 20")
final class ItemHistory implements Action {

  private static final Layout<History.Event> LAYOUT =
      new Layout<History.Event>()
          .with("committedAt", History.Event::committedAt)
          .with("change", History.Event::change)
          .with("tx", History.Event::branch)
          .with("request", History.Event::requestId)
          .with("terminatedAt", History.Event::terminatedAt)
          .with("withheld", History.Event::withheld);

  @Mixin ItemName item;
  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    History history = context.admin().history();
    limit.print(context, LAYOUT, (most, sink) -> history.list(item.column, item.key, most, sink));
  }
}
