package io.earmark.cli.command.tx;

import io.earmark.internal.owner.Verb;
import picocli.CommandLine.Command;

@Command(
    name = "commit",
    description = "Force a prepared transaction to commit. Asks first.",
    footer = "  earmark tx commit " + TxName.EXAMPLE + " --dry-run")
final class TxCommit extends TxForce {

  TxCommit() {
    super(Verb.FORCE_COMMIT, "commit");
  }

  @Override
  String rule() {
    return "Only a prepared transaction can be forced to commit.";
  }

  @Override
  boolean awaitsItems() {
    return true;
  }
}
