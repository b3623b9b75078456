package io.earmark.cli.command.tx;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.cli.command.Effect;
import io.earmark.cli.command.Termination;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.engine.LongCalls;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.admin.Branches;
import io.earmark.multiversion.LongTransaction;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What a forced commit and a forced rollback share. */
abstract class TxForce implements Action {

  private static final int MAX_NAMED = 5;

  private final Verb verb;
  private final String action;

  @Mixin TxName tx;
  @Mixin Termination termination;

  @Option(names = "--dry-run", description = "Say what would happen, and change nothing.")
  boolean dryRun;

  TxForce(Verb verb, String action) {
    this.verb = verb;
    this.action = action;
  }

  /** The rule that a refusal quotes. */
  abstract String rule();

  /** Whether the outcome leaves changes on their way to its items. */
  abstract boolean awaitsItems();

  @Override
  public final void run(Context context) {
    Branches.Detail before = tx.find(context);
    Owner owner = before.summary().owner();
    // Only the states are of use here, so any time will do.
    BranchRules.Transition plan = BranchRules.apply(verb, owner, 0, null, owner.deadline());
    if (plan.verdict() != Verdict.DONE) {
      throw TxResult.refusal(before.summary(), rule());
    }
    String ended =
        "transaction %s is %s.".formatted(before.summary().id(), TxResult.state(plan.next()));
    if (owner.ended()) {
      TxResult.of(Effect.ALREADY_DONE, before).print(context, "Already done: " + ended);
    } else if (dryRun) {
      TxResult.assuming(Effect.DRY_RUN, before.summary(), plan.next(), before.parts())
          .print(context, "Would " + consequence(before) + " Nothing has changed.");
    } else {
      context.confirm("This will " + consequence(before));
      TxResult result = force(context, owner, plan.next());
      result.print(context, "Done: " + ended);
      TxResult.sayRowsLeft(context, before.biState());
      if (result.tx().owner().heuristic()) {
        context.say(
            "Its record stays until its manager learns of this, or: earmark tx forget "
                + result.tx().id());
      }
    }
  }

  private TxResult force(Context context, Owner agreed, Owner planned) {
    // The question may have stood for a long time, and the answer was for the state that it named.
    Branches.Detail now = tx.find(context);
    if (!now.summary().owner().id().equals(agreed.id())
        || now.summary().owner().state() != agreed.state()) {
      throw TxResult.refusal(now.summary(), "It moved on meanwhile, so nothing was forced.");
    }
    Optional<UUID> lease = now.summary().lease();
    if (lease.isPresent()) {
      rollBackLong(context, new LongTransaction(agreed.id(), new LeaseHandle(lease.get())));
      return TxResult.assuming(Effect.DONE, now.summary(), planned, List.of());
    }
    Verdict verdict = context.engine().end(verb, agreed.id());
    if (verdict != Verdict.DONE) {
      throw new EarmarkException(
          ErrorCode.BRANCH_STATE,
          "Transaction %s moved on meanwhile, so nothing was forced: %s."
              .formatted(agreed.id(), verdict.reason()));
    }
    catchUp(context, now);
    return context
        .admin()
        .branches()
        .find(agreed.id().toString())
        .map(after -> TxResult.of(Effect.DONE, after))
        .orElse(TxResult.assuming(Effect.DONE, now.summary(), planned, List.of()));
  }

  /** Lets the items and bi-state rows of a transaction that has just ended catch up with it. */
  private void catchUp(Context context, Branches.Detail ended) {
    Set<ItemId> items = TxResult.items(ended.parts());
    if (ended.biState().rows().isEmpty()) {
      (awaitsItems() ? termination : Termination.brief()).await(context, items);
      return;
    }
    Branches branches = context.admin().branches();
    termination.await(
        context,
        items,
        () ->
            branches.rowsLeft(ended.biState()).isEmpty()
                && (!awaitsItems() || Termination.brief().await(context, items)));
  }

  /** A long transaction is never prepared, so this is the only outcome that can be forced on it. */
  private static void rollBackLong(Context context, LongTransaction transaction) {
    Scopes engine = Scopes.of(context.engine());
    new LongCalls(engine, engine).rollback(transaction);
    // That does nothing, and says nothing, if a branch has just taken it over to commit it.
    Optional<Branches.Summary> survivor =
        context
            .admin()
            .branches()
            .find(transaction.id().toString())
            .map(Branches.Detail::summary)
            .filter(
                after -> !after.owner().ended() || after.owner().state() == Owner.State.COMMITTED);
    if (survivor.isPresent()) {
      throw TxResult.refusal(survivor.get(), "It moved on meanwhile, so nothing was forced.");
    }
  }

  private String consequence(Branches.Detail detail) {
    Owner owner = detail.summary().owner();
    List<String> parts =
        Stream.of(
                detail.parts().stream()
                    .map(
                        part ->
                            "%s[%s] by %s"
                                .formatted(
                                    part.column(), part.item().key(), Text.of(part.change()))),
                detail.versions().stream()
                    .map(row -> "%s %s[%s]".formatted(row.op(), row.table(), row.key())),
                detail.biState().rows().stream()
                    .map(row -> "%s[%s]".formatted(row.table(), row.key())))
            .flatMap(Function.identity())
            .toList();
    String changes =
        parts.stream()
            .limit(MAX_NAMED)
            .collect(Collectors.joining(", ", ": ", parts.size() > MAX_NAMED ? ", ..." : ""));
    return "%s %s transaction %s, with %s change(s)%s. %s"
        .formatted(
            action,
            TxResult.state(owner),
            detail.summary().id(),
            parts.size(),
            parts.isEmpty() ? "" : changes,
            owner.state() == Owner.State.PREPARED
                ? "If its manager decides otherwise, Earmark and its other resources will disagree."
                : "Its application will fail when it tries to commit.");
  }
}
