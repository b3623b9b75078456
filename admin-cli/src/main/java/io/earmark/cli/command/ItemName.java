package io.earmark.cli.command;

import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.ItemId;
import picocli.CommandLine.Parameters;

/** The two arguments that name an item. */
public final class ItemName {

  @Parameters(index = "0", paramLabel = "TABLE.COLUMN", description = "The governed column.")
  public String column;

  @Parameters(
      index = "1",
      paramLabel = "KEY",
      description = "The row's primary key. Join the parts of a composite one with commas.")
  public String key;

  /** The item that they name in their column. */
  public ItemId in(Column governed) {
    return governed.item(governed.parseKey(key));
  }
}
