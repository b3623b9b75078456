package io.earmark.cli.command.device;

import picocli.CommandLine.Command;

@Command(
    name = "program",
    description = "Register the programs of mobile transactions.",
    footer = "  earmark program add place_order.sql",
    subcommands = {
      ProgramAdd.class,
      ProgramList.class,
      ProgramShow.class,
      ProgramCheck.class,
      ProgramRemove.class
    })
public final class ProgramGroup {}
