package io.earmark.cli.command.tx;

import io.earmark.internal.owner.Verb;
import picocli.CommandLine.Command;

@Command(
    name = "rollback",
    description = "Force an active, long or prepared transaction to roll back. Asks first.",
    footer = "  earmark tx rollback " + TxName.EXAMPLE + " --dry-run")
final class TxRollback extends TxForce {

  TxRollback() {
    super(Verb.FORCE_ROLLBACK, "roll back");
  }

  @Override
  String rule() {
    return "Only an active or prepared transaction can be rolled back.";
  }

  @Override
  boolean awaitsItems() {
    return false;
  }
}
