package io.earmark.cli.command.item;

import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.ItemId;
import picocli.CommandLine.Parameters;

/** The two arguments that name an item. */
final class ItemName {

  @Parameters(index = "0", paramLabel = "TABLE.COLUMN", description = "The governed column.")
  String column;

  @Parameters(
      index = "1",
      paramLabel = "KEY",
      description = "The row's primary key. Join the parts of a composite one with commas.")
  String key;

  ItemId in(Column governed) {
    return governed.item(governed.parseKey(key));
  }
}
