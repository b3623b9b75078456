package io.earmark.cli.command.bistate;

import picocli.CommandLine.Command;

@Command(
    name = "constraint",
    description = "Declare dependencies and sums that a bi-state table keeps in every outcome.",
    footer = "  earmark constraint add seats booking --sum seats --per flight --max 180",
    subcommands = {ConstraintAdd.class, ConstraintList.class, ConstraintRemove.class})
public final class ConstraintGroup {}
