package io.earmark.cli.command.item;

import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.postgres.admin.Items;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "list",
    description = "List the rows of a column's table with their numbers, by primary key.",
    footer = "  earmark item list product.stock --format csv > stock.csv")
final class ItemList implements Action {

  private static final Layout<Items.Entry> LAYOUT =
      new Layout<Items.Entry>()
          .with("key", Items.Entry::key)
          .including(
              ItemShow.NUMBERS,
              entry -> entry.usable() ? Optional.of(entry.numbers()) : Optional.empty());

  @Parameters(paramLabel = "TABLE.COLUMN", description = "The governed column.")
  String name;

  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    Column column = context.admin().columns().find(name);
    limit.print(context, LAYOUT, (most, sink) -> context.admin().items().list(column, most, sink));
  }
}
