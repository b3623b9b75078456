package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.Reservation;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "grant",
    description =
        "Grant a lease. Reservations that are named with it are granted too, or nothing is.",
    customSynopsis = "earmark lease grant [OPTIONS] [RESERVATION [--and RESERVATION]...]",
    footer = {
      "  earmark lease grant --holder agency --for 8h",
      "  earmark lease grant --holder agency --for 8h --kind escrow product.stock 85123A --take 20"
    })
final class LeaseGrant implements Action {

  @Mixin Granting granting;
  @Mixin Reserving reserving;

  @Override
  public void run(Context context) {
    List<Reservation> wanted = reserving.isEmpty() ? List.of() : reserving.reservations(context);
    granting.grant(
        context,
        Claimant.LEASE,
        (scope, caller, terms) -> scope.leases(caller).grant(terms, wanted));
  }
}
