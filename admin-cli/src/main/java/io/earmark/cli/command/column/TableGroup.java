package io.earmark.cli.command.column;

import picocli.CommandLine.Command;

@Command(
    name = "table",
    description =
        "Give tables the guards that reservations need, or make them multiversion or bi-state.",
    footer = "  earmark table add seat",
    subcommands = {TableAdd.class, TableList.class, TableRemove.class})
public final class TableGroup {}
