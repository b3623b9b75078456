package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.cli.command.Assuming;
import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "resize",
    description = {
      "Set the ranges of some items in a quota, all or none, and leave the others.",
      "A side that is not given becomes 0, and --take 0 alone takes the item out."
    },
    customSynopsis = "earmark quota resize [OPTIONS] ID TABLE.COLUMN KEY",
    footer = "  earmark quota resize 7d04b6e2 product.stock 85123A --take 3")
final class QuotaResize implements Action {

  @Mixin Ranges items;
  @Mixin Assuming assuming;

  @Override
  public void run(Context context) {

    List<String> first = items.parts().get(0).words;
    if (first.size() < 3) {
      throw Part.misuse("Name the quota's ID, then the TABLE.COLUMN and KEY of a range.");
    }
    String name = first.remove(0);
    List<Range> ranges = items.ranges(context);
    Promises.Summary found = context.admin().promises().find(Claimant.QUOTA, name);
    UUID id = found.id();
    Caller caller = assuming.callerFor(found);
    assuming.commit(
        context,
        Duration.ZERO,
        scope -> {
          scope.quotas(caller).resize(new QuotaHandle(id), ranges);
          return id;
        });
    PromiseView view = PromiseView.read(context, Claimant.QUOTA, id);
    view.print(context, Effect.DONE, "Resized " + view.name() + view.contents() + ".");
  }
}
