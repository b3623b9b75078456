package io.earmark.cli.command.promise;

import picocli.CommandLine.Command;

@Command(
    name = "lease",
    description = "Grant and end leases, which hold reservations until one deadline.",
    footer = "  earmark lease grant --holder agency --for 8h",
    subcommands = {
      LeaseGrant.class,
      PromiseList.OfLeases.class,
      PromiseShow.OfLease.class,
      Prolong.Renew.class,
      GiveBack.Release.class,
      LeaseRevoke.class
    })
public final class LeaseGroup {}
