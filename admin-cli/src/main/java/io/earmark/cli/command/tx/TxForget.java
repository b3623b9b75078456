package io.earmark.cli.command.tx;

import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.admin.Branches;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "forget",
    description = "Drop the record of a forced outcome, when its manager will never ask.",
    footer = "  earmark tx forget " + TxName.EXAMPLE)
final class TxForget implements Action {

  @Mixin TxName tx;

  @Override
  public void run(Context context) {
    Branches.Detail before = tx.find(context);
    Owner owner = before.summary().owner();
    if (!owner.ended()) {
      throw TxResult.refusal(before.summary(), "Only a forced outcome can be forgotten.");
    }
    if (owner.heuristic() && context.engine().end(Verb.FORGET, owner.id()) == Verdict.DONE) {
      Owner forgotten = BranchRules.apply(Verb.FORGET, owner, 0, null, owner.deadline()).next();
      TxResult.assuming(Effect.DONE, before.summary(), forgotten, before.parts())
          .print(
              context, "Forgot the forced outcome of transaction " + before.summary().id() + ".");
    } else {
      TxResult.of(Effect.ALREADY_DONE, before)
          .print(
              context,
              "Already done: transaction "
                  + before.summary().id()
                  + " has no forced outcome on record.");
    }
  }
}
