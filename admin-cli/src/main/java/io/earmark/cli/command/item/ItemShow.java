package io.earmark.cli.command.item;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import io.earmark.cli.command.ItemName;
import io.earmark.cli.command.promise.ReservationList;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Shell;
import io.earmark.internal.postgres.admin.Items;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "show",
    description = "Show an item's numbers, and who holds what until when.",
    footer = "  earmark item show product.stock 85123A")
final class ItemShow implements Action {

  static final Layout<Numbers> NUMBERS =
      new Layout<Numbers>()
          .with("stored", Numbers::stored)
          .with("value", Numbers::value)
          .with("held", Numbers::held)
          .with("incoming", Numbers::incoming)
          .with("uncleared", Numbers::uncleared)
          .with("available", Numbers::available)
          .with("min", Numbers::min)
          .with("max", Numbers::max);

  private static final Layout<Items.Holder> HOLDER =
      new Layout<Items.Holder>()
          .with("id", Items.Holder::id)
          .with("kind", Items.Holder::claimant)
          .with("holder", Items.Holder::holder)
          .with("role", Items.Holder::role)
          .with("state", Items.Holder::state)
          .with("held", Items.Holder::held)
          .with("incoming", Items.Holder::incoming)
          .with("since", Items.Holder::since)
          .with("until", Items.Holder::until)
          .with("request", Items.Holder::requestId)
          .with("pinned", Items.Holder::pinned);

  private static final Layout<Items.Uncleared> UNCLEARED =
      new Layout<Items.Uncleared>()
          .with("tx", Items.Uncleared::branch)
          .with("uncleared", Items.Uncleared::amount)
          .with("committedAt", Items.Uncleared::committedAt);

  private static final Layout<Items.Detail> LAYOUT =
      new Layout<Items.Detail>()
          .with("column", detail -> detail.entry().column().name())
          .with("key", detail -> detail.entry().key())
          .including(NUMBERS, detail -> Optional.of(detail.entry().numbers()))
          .with("unterminated", detail -> detail.entry().item().sums().unterminated())
          .with("failure", Items.Detail::failure)
          .with("claims", Items.Detail::holderCount)
          .withList("holders", HOLDER, Items.Detail::holders)
          .withList(
              "withheld",
              UNCLEARED,
              detail -> detail.withheld().stream().limit(Items.MAX_HOLDERS).toList())
          .withList(
              "reservations",
              ReservationList.LAYOUT,
              detail -> detail.reservations().stream().limit(Items.MAX_HOLDERS).toList());

  @Mixin ItemName item;

  @Override
  public void run(Context context) {
    Column column = governed(context);
    Items.Detail detail = context.admin().items().show(column, item.in(column));
    context.output().object(LAYOUT, detail);
    if (detail.holderCount() > detail.holders().size()) {
      context.say(
          "These are the largest %s of %s claims."
              .formatted(detail.holders().size(), detail.holderCount()));
    }
    if (detail.withheld().size() > Items.MAX_HOLDERS) {
      context.say("More of its adds are withheld. See: earmark tx list --state withheld");
    }
    if (detail.reservations().size() > Items.MAX_HOLDERS) {
      context.say(
          "More reservations cover its cell. See: earmark reservation list --on %s --key=%s"
              .formatted(Shell.word(column.name()), Shell.word(detail.entry().key())));
    }
  }

  private Column governed(Context context) {
    try {
      return context.admin().columns().find(item.column);
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.UNKNOWN_COLUMN) {
        context.say(
            "For the reservations on any cell, see: earmark reservation list --on %s --key=%s"
                .formatted(Shell.word(item.column), Shell.word(item.key)));
      }
      throw e;
    }
  }
}
