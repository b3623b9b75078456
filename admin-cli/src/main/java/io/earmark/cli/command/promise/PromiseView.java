package io.earmark.cli.command.promise;

import io.earmark.Claimant;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.Standing;
import io.earmark.cli.command.Effect;
import io.earmark.cli.output.Layout;
import io.earmark.cli.run.Context;
import io.earmark.internal.postgres.admin.Promises;
import io.earmark.internal.postgres.admin.Reservations;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * A quota or lease, as commands print it.
 *
 * @param kind which of the two
 * @param summary its terms and standing
 * @param claims its first ranges or reservations
 */
record PromiseView(Claimant kind, Promises.Summary summary, List<Reserved> claims) {

  static final Layout<Promises.Summary> BRIEF =
      new Layout<Promises.Summary>()
          .with("id", Promises.Summary::id)
          .with("holder", summary -> summary.standing().holder())
          .with("state", summary -> summary.standing().state())
          .with("claims", Promises.Summary::claims)
          .with("since", summary -> summary.standing().grantedAt())
          .with("until", summary -> summary.standing().expiresAt())
          .with("endedAt", summary -> summary.standing().endedAt());

  static PromiseView read(Context context, Claimant kind, UUID id) {
    return of(context, kind, context.admin().promises().find(kind, id.toString()));
  }

  static PromiseView of(Context context, Claimant kind, Promises.Summary summary) {
    List<Reserved> claims = new ArrayList<>();
    context
        .admin()
        .reservations()
        .list(
            Reservations.Filter.of(summary.id()),
            Reservation.MAX_PER_REQUEST,
            entry -> claims.add(entry.reserved()));
    return new PromiseView(kind, summary, claims);
  }

  Standing standing() {
    return summary.standing();
  }

  /** Such as {@code lease 3f2a... of agency}. */
  String name() {
    return "%s %s of %s".formatted(kind.label(), summary.id(), standing().holder());
  }

  /** A clause that says how and when it ended, or until when it lasts. */
  String describe() {
    return standing().describe();
  }

  /** Its first claims in words, after a colon; nothing if it has none. */
  String contents() {
    return claims.isEmpty() ? "" : ": " + ReservedText.describe(claims, summary.claims());
  }

  /** Prints all of it. */
  void show(Context context) {
    context.output().object(withClaims(layout()), this);
    if (summary.claims() > claims.size()) {
      context.say(
          "These are the first %s of %s.%s"
              .formatted(
                  claims.size(),
                  summary.claims(),
                  kind == Claimant.LEASE
                      ? " See: earmark reservation list --lease " + summary.id()
                      : ""));
    }
  }

  /** Prints what a command made of it. */
  void print(Context context, Effect effect, String sentence) {
    context.output().change(withClaims(layout().with("outcome", view -> effect)), this, sentence);
  }

  private Layout<PromiseView> layout() {
    Layout<PromiseView> layout =
        new Layout<PromiseView>()
            .including(BRIEF, view -> Optional.of(view.summary()))
            .with("endedBy", view -> view.standing().endedBy())
            .with("reason", view -> view.standing().reason())
            .with("principal", view -> view.summary().principal())
            .with("groups", view -> view.summary().groups());
    return kind == Claimant.QUOTA ? layout.with("usedBy", view -> view.summary().usedBy()) : layout;
  }

  private Layout<PromiseView> withClaims(Layout<PromiseView> layout) {
    return kind == Claimant.QUOTA
        ? layout.withList("ranges", ReservedText.RANGE, PromiseView::claims)
        : layout.withList("reservations", ReservedText.LAYOUT, PromiseView::claims);
  }
}
