package io.earmark.cli.command.promise;

import io.earmark.Caller;
import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.ReservationId;
import io.earmark.cli.command.Effect;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "cancel",
    description = "Give one reservation back.",
    footer = "  earmark reservation cancel 3f2a9c1e.2")
final class ReservationCancel implements Action {

  private static final Pattern FORM = Pattern.compile("([^.]+)\\.(\\d{1,9})");

  @Parameters(paramLabel = "ID", description = "Its lease's id, a dot and its number.")
  String name;

  @Override
  public void run(Context context) {
    Matcher parts = FORM.matcher(name);
    if (!parts.matches()) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_CLAIM,
          ("'%s' is not a reservation's id, which is its lease's id, a dot and a number."
                  + " See: earmark reservation list")
              .formatted(name));
    }
    Promises.Summary lease = context.admin().promises().find(Claimant.LEASE, parts.group(1));
    ReservationId id = new ReservationId(lease.id(), Integer.parseInt(parts.group(2)));
    if (context.admin().promises().neverHad(id)) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_CLAIM,
          "Lease %1$s never had a reservation %2$s. See: earmark lease show %1$s"
              .formatted(lease.id(), id.number()));
    }
    if (context.engine().leases(Caller.ANONYMOUS).cancel(id)) {
      Effect.DONE.print(context, id, "Cancelled reservation " + id + ".");
    } else {
      String why = lease.standing().active() ? "" : ", since " + lease.standing().describe();
      Effect.ALREADY_DONE.print(
          context, id, "Already done: reservation %s has ended%s.".formatted(id, why));
    }
  }
}
