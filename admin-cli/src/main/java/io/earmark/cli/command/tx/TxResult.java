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
import io.earmark.internal.postgres.admin.BiStateWork;
import io.earmark.internal.postgres.admin.Branches;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a command made of a transaction.
 *
 * @param outcome whether it changed anything
 * @param tx the transaction afterwards or, in a dry run, as it would be
 * @param parts its changes
 */
record TxResult(Effect outcome, Branches.Summary tx, List<Branches.Part> parts) {

  private static final Layout<TxResult> LAYOUT =
      new Layout<TxResult>()
          .with("id", result -> result.tx().id())
          .with("outcome", TxResult::outcome)
          .with("state", result -> result.tx().stage())
          .with("heuristic", result -> result.tx().owner().heuristic())
          .with("unterminated", result -> result.tx().unterminated())
          .withList("changes", TxShow.PART, TxResult::parts);

  private static final int MAX_NAMED = 10;

  static TxResult of(Effect outcome, Branches.Detail detail) {
    return new TxResult(outcome, detail.summary(), detail.parts());
  }

  /** A transaction with the record that a verb leaves, where that cannot be read back. */
  static TxResult assuming(
      Effect outcome, Branches.Summary tx, Owner next, List<Branches.Part> parts) {
    return new TxResult(
        outcome,
        new Branches.Summary(
            tx.id(),
            next.state() == tx.owner().state()
                ? tx.stage()
                : Branches.Stage.valueOf(next.state().name()),
            next,
            tx.startedAt(),
            0,
            tx.unterminated(),
            null),
        parts);
  }

  /** A committed transaction that has terminated, and left no record. */
  static TxResult terminated(Branches.Summary tx) {
    return new TxResult(
        Effect.DONE,
        new Branches.Summary(
            tx.id(), Branches.Stage.TERMINATED, tx.owner(), tx.startedAt(), 0, 0, null),
        List.of());
  }

  static Set<ItemId> items(List<Branches.Part> parts) {
    return parts.stream().map(Branches.Part::item).collect(Collectors.toSet());
  }

  static String state(Owner owner) {
    return Text.of(owner.state()).replace('_', ' ');
  }

  static EarmarkException refusal(Branches.Summary tx, String why) {
    return new EarmarkException(
        ErrorCode.BRANCH_STATE,
        "Transaction %s is %s. %s".formatted(tx.id(), state(tx.owner()), why));
  }

  /** Prints it, and says what keeps it from terminating. */
  void print(Context context, String sentence) {
    context.output().change(LAYOUT, this, sentence);
    List<Branches.Part> owed =
        parts.stream().filter(part -> part.owed() && !part.withheld()).toList();
    owed.stream()
        .limit(MAX_NAMED)
        .map(
            part ->
                Termination.notYet(part.column() + "[" + part.item().key() + "]", part.failure()))
        .forEach(context::say);
    if (owed.size() > MAX_NAMED) {
      context.say("See the rest: earmark tx show " + tx.id());
    }
    Branches.Multiversion versions = tx.multiversion();
    if (tx.stage() == Branches.Stage.WITHHELD) {
      context.say("Its termination is withheld until: earmark tx terminate " + tx.id());
    } else if (tx.owing() && versions != null && !versions.terminated()) {
      context.say(Termination.notYet("Transaction " + tx.id(), obstacle(versions)));
    }
  }

  /** Says which bi-state rows a decision has yet to reach. */
  static void sayRowsLeft(Context context, BiStateWork work) {
    List<BiStateWork.Row> left;
    try {
      left = context.admin().branches().rowsLeft(work);
    } catch (EarmarkException e) {
      // That must not pass for a failure to decide.
      context.say(String.valueOf(e.getMessage()));
      return;
    }
    for (BiStateWork.Row row : left.subList(0, Math.min(left.size(), MAX_NAMED))) {
      context.say(
          "%s[%s] is not yet terminated, so plain SQL sees it as before and cannot write it: %s"
              .formatted(
                  row.table(),
                  row.key(),
                  Objects.requireNonNullElse(
                      row.failure(),
                      "another transaction holds its table, or one that changes with it.")));
    }
    if (left.size() > MAX_NAMED) {
      context.say("Nor are " + (left.size() - MAX_NAMED) + " more row(s).");
    }
  }

  private static @Nullable String obstacle(Branches.Multiversion versions) {
    return versions.waitsFor().isEmpty()
        ? versions.failure()
        : "it waits for " + Text.of(versions.waitsFor());
  }
}
