package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.LeaseHandle;
import io.earmark.Range;
import io.earmark.cli.command.Effect;
import io.earmark.cli.command.ItemName;
import io.earmark.cli.command.RequestName;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.Column;
import java.math.BigDecimal;
import java.util.UUID;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "hand-over",
    description =
        "Move part of an escrow reservation to another lease. Nobody can take it on the way.",
    footer =
        "  earmark reservation hand-over product.stock 85123A --take 5 --from 3f2a9c1e --to b81c07d5")
final class ReservationHandOver implements Action {

  private record Result(String id, Range part, String key, UUID from, UUID to, Effect outcome) {}

  private static final Layout<Result> LAYOUT =
      new Layout<Result>()
          .with("id", Result::id)
          .with("column", result -> result.part().column())
          .with("key", Result::key)
          .with("take", result -> result.part().take())
          .with("add", result -> result.part().add())
          .with("from", Result::from)
          .with("to", Result::to)
          .with("outcome", Result::outcome);

  @Mixin ItemName item;

  @Option(names = "--take", paramLabel = "N", description = "How much of the room to take.")
  BigDecimal take = BigDecimal.ZERO;

  @Option(names = "--add", paramLabel = "N", description = "How much of the room to add.")
  BigDecimal add = BigDecimal.ZERO;

  @Option(
      names = "--from",
      required = true,
      paramLabel = "ID",
      description = "The lease that gives.")
  String from = "";

  @Option(names = "--to", required = true, paramLabel = "ID", description = "The lease that gets.")
  String to = "";

  @Mixin RequestName request;

  @Override
  public void run(Context context) {
    if (take.signum() == 0 && add.signum() == 0) {
      throw Part.misuse("Give --take, --add or both, above zero.");
    }
    Column column = context.admin().columns().find(item.column);
    Range part = new Range(item.column, column.parseKey(item.key), take, add);
    String key = item.in(column).key();
    LeaseHandle giver = lease(context, from);
    LeaseHandle taker = lease(context, to);
    Effect effect = request.effect(context);
    Result result =
        request.send(
            context,
            id -> {
              context.engine().leases(Caller.ANONYMOUS).handOver(giver, taker, part, id);
              return new Result(id, part, key, giver.id(), taker.id(), effect);
            });
    String sentence =
        "%s %s on %s from lease %s to lease %s."
            .formatted(
                effect == Effect.DONE ? "Handed" : "Already done: handed",
                ReservedText.amounts(take, add),
                column.describe(key),
                giver.id(),
                taker.id());
    context.output().change(LAYOUT, result, sentence);
  }

  private static LeaseHandle lease(Context context, String name) {
    return new LeaseHandle(context.admin().promises().find(Claimant.LEASE, name).id());
  }
}
