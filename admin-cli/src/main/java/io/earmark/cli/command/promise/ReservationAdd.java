package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.LeaseHandle;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.cli.command.Assuming;
import io.earmark.cli.command.Effect;
import io.earmark.cli.command.RequestName;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "add",
    description = "Reserve one thing or several under a lease, all or none.",
    customSynopsis = {
      "earmark reservation add [OPTIONS] --kind KIND TABLE.COLUMN KEY [--and ...]",
      "       earmark reservation add [OPTIONS] --kind KIND TABLE --where PREDICATE [--and ...]"
    },
    footer = {
      "  earmark reservation add --lease 3f2a9c1e --kind escrow product.stock 85123A --take 20",
      "  earmark reservation add --lease 3f2a9c1e --kind value-change seat.buyer 4A --and seat.buyer 4B",
      "  earmark reservation add --lease 3f2a9c1e --kind slot seat --where 'line between 10 and 12'"
    })
final class ReservationAdd implements Action {

  @Option(names = "--lease", required = true, paramLabel = "ID", description = "The lease.")
  String lease = "";

  @Mixin Reserving reserving;
  @Mixin RequestName request;
  @Mixin Assuming assuming;

  @Override
  public void run(Context context) {

    List<Reservation> wanted = reserving.reservations(context);
    Promises.Summary found = context.admin().promises().find(Claimant.LEASE, lease);
    LeaseHandle handle = new LeaseHandle(found.id());
    Caller caller = assuming.callerFor(found);
    Effect effect = request.effect(context);
    List<Reserved> granted =
        request.send(
            context,
            id ->
                assuming.commit(
                    context,
                    Duration.ZERO,
                    scope -> scope.leases(caller).reserve(handle, wanted, id)));
    Layout<List<Reserved>> layout =
        new Layout<List<Reserved>>()
            .including(ReservedText.LAYOUT, all -> all.stream().findFirst())
            .with("lease", all -> handle.id())
            .with("outcome", all -> effect)
            .withList("reservations", ReservedText.LAYOUT, all -> all);
    if (!context.output().forPeople()) {
      context.output().object(layout, granted);
      return;
    }
    for (Reserved reserved : granted) {
      context
          .output()
          .line(
              "%s %s: %s."
                  .formatted(
                      effect == Effect.DONE ? "Reserved" : "Already done:",
                      reserved.id(),
                      ReservedText.describe(reserved)));
    }
  }
}
