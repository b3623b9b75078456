package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.Reservation;
import io.earmark.cli.command.Limit;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Action;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Reservations;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "list",
    description = "List the reservations in force, the oldest lease's first.",
    footer = {
      "  earmark reservation list --lease 3f2a9c1e",
      "  earmark reservation list --on seat.buyer --key 4A"
    })
public final class ReservationList implements Action {

  /** The fields of a reservation, with who holds it until when. */
  public static final Layout<Reservations.Entry> LAYOUT =
      new Layout<Reservations.Entry>()
          .including(ReservedText.LAYOUT, entry -> Optional.of(entry.reserved()))
          .with("holder", Reservations.Entry::holder)
          .with("until", Reservations.Entry::until);

  private static final Layout<Reservations.Entry> WITH_STATE =
      LAYOUT
          .with("state", entry -> entry.inForce() ? "active" : "ended")
          .with("failure", Reservations.Entry::failure);

  @Option(names = "--lease", paramLabel = "ID", description = "Only this lease's.")
  @Nullable String lease;

  @Option(names = "--holder", paramLabel = "NAME", description = "Only this holder's.")
  @Nullable String holder;

  @Option(names = "--kind", paramLabel = "KIND", description = "Only those of this kind.")
  @Nullable String kind;

  @Option(
      names = "--on",
      paramLabel = "TABLE[.COLUMN]",
      description = "Only those on this table or column.")
  @Nullable String on;

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description = "With a column: only those of this row's cell, and slots over it.")
  @Nullable String key;

  @Option(names = "--all", description = "Also those that have ended and are not yet cleared away.")
  boolean all;

  @Mixin Limit limit;

  @Override
  public void run(Context context) {
    if (key != null && on == null) {
      throw Part.misuse("--key needs --on TABLE.COLUMN.");
    }
    Reservation.Kind wanted = kind == null ? null : Reserving.kindOf(kind);
    UUID id = lease == null ? null : context.admin().promises().find(Claimant.LEASE, lease).id();
    String row = key == null || on == null ? null : context.admin().tables().spellKey(on, key);
    Reservations.Filter filter = new Reservations.Filter(id, holder, wanted, on, row, all);
    Reservations reservations = context.admin().reservations();
    limit.print(context, WITH_STATE, (most, sink) -> reservations.list(filter, most, sink));
  }
}
