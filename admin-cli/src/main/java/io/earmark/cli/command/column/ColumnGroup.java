package io.earmark.cli.command.column;

import picocli.CommandLine.Command;

@Command(
    name = "column",
    description = "Choose the columns that Earmark governs.",
    footer = "  earmark column add product.stock --min 0",
    subcommands = {ColumnAdd.class, ColumnList.class, ColumnRemove.class})
public final class ColumnGroup {}
