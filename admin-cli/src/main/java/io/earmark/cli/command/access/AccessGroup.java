package io.earmark.cli.command.access;

import picocli.CommandLine.Command;

@Command(
    name = "access",
    description = {
      "Choose the database roles that run Earmark, and those that only observe it.",
      "If one lacks a privilege, `earmark verify` names it and `earmark access grant` restores it."
    },
    footer = "  earmark access grant --run earmark_run --observe earmark_watch",
    subcommands = {AccessGrant.class, AccessList.class, AccessRevoke.class})
public final class AccessGroup {}
