package io.earmark.cli.command.tx;

import io.earmark.cli.command.Termination;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Verb;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "commit",
    description = "Force a prepared transaction to commit. Asks first.",
    footer = "  earmark tx commit " + TxName.EXAMPLE + " --dry-run")
final class TxCommit extends TxForce {

  @Mixin Termination termination;

  TxCommit() {
    super(Verb.FORCE_COMMIT, "commit");
  }

  @Override
  String rule() {
    return "Only a prepared transaction can be forced to commit.";
  }

  @Override
  void catchUp(Context context, Set<ItemId> items) {
    termination.await(context, items);
  }
}
