package io.earmark.cli.command.tx;

import io.earmark.cli.command.Effect;
import io.earmark.cli.command.Termination;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.admin.Branches;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "terminate",
    description =
        "Put a committed transaction's changes into their rows now, even if it is withheld.",
    footer = "  earmark tx terminate " + TxName.EXAMPLE)
final class TxTerminate implements Action {

  @Mixin TxName tx;
  @Mixin Termination termination;

  @Override
  public void run(Context context) {
    Branches.Detail before = tx.find(context);
    Branches.Summary found = before.summary();
    if (found.owner().state() != Owner.State.COMMITTED) {
      throw TxResult.refusal(found, "Only a committed transaction can be terminated.");
    }
    if (!found.owing()) {
      TxResult.of(Effect.ALREADY_DONE, before)
          .print(context, "Already done: transaction " + found.id() + " is terminated.");
      return;
    }
    boolean withheld = found.stage() == Branches.Stage.WITHHELD;
    if (withheld) {
      context.engine().terminate(found.id());
    }
    context.admin().branches().hurry(found.owner().id());
    context.admin().biStateTables().hurry();
    Set<ItemId> items =
        TxResult.items(before.parts().stream().filter(Branches.Part::owed).toList());
    termination.await(context, items, () -> !now(context, found).tx().owing());

    TxResult after = now(context, found);
    after.print(
        context,
        "%s %s of the %s change(s) that transaction %s owed."
            .formatted(
                withheld ? "Released, and terminated" : "Terminated",
                found.unterminated() - after.tx().unterminated(),
                found.unterminated(),
                found.id()));
    if (after.tx().owing()) {
      TxResult.sayRowsLeft(context, before.biState());
      throw new Stop(Exit.FAILED, "Nothing is lost: running servers go on trying.");
    }
  }

  private static TxResult now(Context context, Branches.Summary tx) {
    return context
        .admin()
        .branches()
        .find(tx.owner().id().toString())
        .map(
            detail ->
                TxResult.of(detail.summary().owing() ? Effect.UNFINISHED : Effect.DONE, detail))
        .orElseGet(() -> TxResult.terminated(tx));
  }
}
