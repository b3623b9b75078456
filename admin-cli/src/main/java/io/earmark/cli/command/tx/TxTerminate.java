package io.earmark.cli.command.tx;

import io.earmark.cli.command.Effect;
import io.earmark.cli.command.Termination;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.admin.Branches;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "terminate",
    description = "Try now to put a committed transaction's changes into their rows.",
    footer = "  earmark tx terminate " + TxName.EXAMPLE)
final class TxTerminate implements Action {

  @Mixin TxName tx;
  @Mixin Termination termination;

  @Override
  public void run(Context context) {
    Branches.Detail before = tx.find(context);
    Owner owner = before.summary().owner();
    if (owner.state() != Owner.State.COMMITTED) {
      throw TxResult.refusal(owner, "Only a committed transaction can be terminated.");
    }
    TxResult unchanged = new TxResult(Effect.ALREADY_DONE, owner, before.parts());
    int owed = unchanged.owed().size();
    if (owed == 0) {
      unchanged.print(context, "Already done: transaction " + owner.id() + " is terminated.");
      return;
    }
    Branches branches = context.admin().branches();
    branches.hurry(owner.id());
    termination.await(context, TxResult.items(unchanged.owed()));

    List<Branches.Part> parts =
        branches.find(owner.id().toString()).map(Branches.Detail::parts).orElse(List.of());
    long left = parts.stream().filter(Branches.Part::owed).count();
    new TxResult(left == 0 ? Effect.DONE : Effect.UNFINISHED, owner, parts)
        .print(
            context,
            "Terminated %s of the %s change(s) that transaction %s owed."
                .formatted(owed - left, owed, owner.id()));
    if (left > 0) {
      throw new Stop(Exit.FAILED, "Nothing is lost: running servers go on trying.");
    }
  }
}
