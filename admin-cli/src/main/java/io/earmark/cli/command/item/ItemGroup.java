package io.earmark.cli.command.item;

import picocli.CommandLine.Command;

@Command(
    name = "item",
    description = "Read and change items. An item is a governed column of one row.",
    footer = "  earmark item show product.stock 85123A",
    subcommands = {ItemShow.class, ItemList.class, ItemHistory.class, ItemAdjust.class})
public final class ItemGroup {}
