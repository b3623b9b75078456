package io.earmark.cli.command.item;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Request;
import io.earmark.Standing;
import io.earmark.cli.command.Assuming;
import io.earmark.cli.command.Effect;
import io.earmark.cli.command.ItemName;
import io.earmark.cli.command.RequestName;
import io.earmark.cli.command.Termination;
import io.earmark.cli.command.Wait;
import io.earmark.cli.output.Layout;
import io.earmark.cli.output.Text;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.Stop;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.postgres.admin.Items;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "adjust",
    description =
        "Take from an item or add to it, by the same rules as an application, and commit.",
    footer = {
      "  earmark item adjust product.stock 85123A --by -2",
      "  earmark item adjust product.stock 85123A --by 50 --id delivery-4711",
      "  earmark item adjust product.stock 85123A --by -2 --quota 7d04b6e2",
      "  earmark item adjust product.stock 85123A --by -5 --role owner"
    })
final class ItemAdjust implements Action {

  private record Result(
      String id,
      Column column,
      String key,
      BigDecimal by,
      boolean repeat,
      boolean terminated,
      Optional<Numbers> numbers) {}

  private static final Layout<Result> LAYOUT =
      new Layout<Result>()
          .with("id", Result::id)
          .with("column", result -> result.column().name())
          .with("key", Result::key)
          .with("by", Result::by)
          .with("outcome", result -> result.repeat() ? Effect.ALREADY_DONE : Effect.DONE)
          .with("terminated", Result::terminated)
          .including(ItemShow.NUMBERS, Result::numbers);

  @Mixin ItemName item;

  @Option(
      names = "--by",
      required = true,
      paramLabel = "N",
      description = "The change: negative takes, positive adds.")
  BigDecimal by = BigDecimal.ZERO;

  @Mixin RequestName request;

  @Option(
      names = "--quota",
      paramLabel = "ID",
      description = "Draw on this quota, which then ends.")
  @Nullable String quota;

  @Option(names = "--lease", paramLabel = "ID", description = "Draw on this lease's reservations.")
  @Nullable String lease;

  @Mixin Assuming assuming;

  @Option(
      names = "--wait",
      paramLabel = "DURATION",
      converter = Wait.class,
      description = "How long to wait for holds in the way to end, up to 10m. Default: 0s.")
  Duration wait = Duration.ZERO;

  @Mixin Termination termination;

  @Override
  public void run(Context context) {
    if (by.signum() == 0) {
      throw new EarmarkException(
          ErrorCode.BAD_AMOUNT, "--by is zero. A negative amount takes, and a positive one adds.");
    }
    if (quota != null && lease != null) {
      throw new Stop(Exit.BAD_INPUT, "Give --quota or --lease, not both.");
    }
    assuming.check();
    Column column = context.admin().columns().find(item.column);
    ItemId itemId = item.in(column);
    Outcome.Success outcome = submit(context, column);

    boolean terminated = termination.await(context, Set.of(itemId));
    Optional<Items.Detail> after = afterwards(context, column, itemId);
    BigDecimal amount = column.amount(by.abs());
    Result result =
        new Result(
            request.id,
            column,
            itemId.key(),
            by.signum() < 0 ? amount.negate() : amount,
            outcome instanceof Outcome.AlreadyDone,
            terminated,
            after.map(Items.Detail::entry).filter(Items.Entry::usable).map(Items.Entry::numbers));
    context.output().change(LAYOUT, result, sentence(result));
    if (!terminated) {
      String failure = after.map(Items.Detail::failure).orElse(null);
      context.say(Termination.notYet(column.describe(itemId.key()), failure));
    }
  }

  private Outcome.Success submit(Context context, Column column) {
    Change.Kind kind = by.signum() < 0 ? Change.Kind.TAKE : Change.Kind.ADD;
    Change change = new Change(kind, item.column, column.parseKey(item.key), by.abs());
    Request plain = Request.of(change).withId(request.id).waitingUpTo(wait);
    Request whole = promise(context, column).map(plain::using).orElse(plain);
    return request.send(
        context, id -> assuming.commit(context, wait, scope -> scope.submit(whole).orThrow()));
  }

  private Optional<Promise> promise(Context context, Column column) {
    String id = quota == null ? lease : quota;
    Claimant kind = quota == null ? Claimant.LEASE : Claimant.QUOTA;
    if (id == null) {
      return Optional.empty();
    }
    Standing standing = context.admin().promises().find(kind, id).standing();
    String key = item.in(column).key();
    // The change would use the quota up for nothing, so this is surely the wrong key or id.
    if (standing.active()
        && standing.promise() instanceof QuotaHandle handle
        && context.engine().quotas(Caller.ANONYMOUS).ranges(handle).stream()
            .noneMatch(range -> range.target().equals(column.name()) && key.equals(range.key()))) {
      throw new Stop(
          Exit.BAD_INPUT,
          "The quota has no range on %s. See: earmark quota show %s"
              .formatted(column.describe(key), handle.id()));
    }
    return Optional.of(standing.promise());
  }

  /** The change is committed by now, so a failure to read must not make a script send it again. */
  private static Optional<Items.Detail> afterwards(Context context, Column column, ItemId itemId) {
    try {
      return Optional.of(context.admin().items().show(column, itemId));
    } catch (EarmarkException e) {
      context.say("The change is committed, but its item cannot be read. " + e.getMessage());
      return Optional.empty();
    }
  }

  private static String sentence(Result result) {
    String change =
        (result.by().signum() < 0 ? "Took %s from %s" : "Added %s to %s")
            .formatted(Text.of(result.by().abs()), result.column().describe(result.key()));
    String now =
        result
            .numbers()
            .map(
                n ->
                    " Its value is %s, with %s available."
                        .formatted(Text.of(n.value()), Text.of(n.available())))
            .orElse("");
    return result.repeat()
        ? "Already done: request '%s' was committed before, and nothing more has changed.%s"
            .formatted(result.id(), now)
        : change + "." + now;
  }
}
