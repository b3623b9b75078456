package io.earmark.cli.command.tx;

import picocli.CommandLine.Command;

@Command(
    name = "tx",
    description = "Look at transactions, and decide those that their manager never will.",
    footer = "  earmark tx list --state prepared",
    subcommands = {
      TxList.class,
      TxShow.class,
      TxCommit.class,
      TxRollback.class,
      TxForget.class,
      TxTerminate.class
    })
public final class TxGroup {}
