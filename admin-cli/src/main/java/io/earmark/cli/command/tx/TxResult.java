package io.earmark.cli.command.tx;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cli.command.Effect;
import io.earmark.cli.command.Termination;
import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.admin.Branches;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a command made of a transaction.
 *
 * @param outcome whether it changed anything
 * @param owner the transaction afterwards or, in a dry run, as it would be
 * @param parts its changes
 */
record TxResult(Effect outcome, Owner owner, List<Branches.Part> parts) {

  private static final Layout<TxResult> LAYOUT =
      new Layout<TxResult>()
          .with("id", result -> result.owner().id())
          .with("outcome", TxResult::outcome)
          .with("state", result -> result.owner().state())
          .with("heuristic", result -> result.owner().heuristic())
          .with("unterminated", result -> result.owed().size())
          .withList("changes", TxShow.PART, TxResult::parts);

  private static final int MAX_NAMED = 10;

  static Set<ItemId> items(List<Branches.Part> parts) {
    return parts.stream().map(Branches.Part::item).collect(Collectors.toSet());
  }

  static String state(Owner owner) {
    return Text.of(owner.state()).replace('_', ' ');
  }

  static EarmarkException refusal(Owner owner, String why) {
    return new EarmarkException(
        ErrorCode.BRANCH_STATE,
        "Transaction %s is %s. %s".formatted(owner.id(), state(owner), why));
  }

  List<Branches.Part> owed() {
    return parts.stream().filter(Branches.Part::owed).toList();
  }

  /** Prints it, and names the items that are still owed their change. */
  void print(Context context, String sentence) {
    context.output().change(LAYOUT, this, sentence);
    owed().stream()
        .limit(MAX_NAMED)
        .map(
            part ->
                Termination.notYet(part.column() + "[" + part.item().key() + "]", part.failure()))
        .forEach(context::say);
    if (owed().size() > MAX_NAMED) {
      context.say("See the rest: earmark tx show " + owner.id());
    }
  }
}
