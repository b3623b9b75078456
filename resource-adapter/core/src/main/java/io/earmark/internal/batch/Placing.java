package io.earmark.internal.batch;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.row.Compatibility;
import io.earmark.internal.row.Extent;
import io.earmark.internal.row.RowClaim;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Placement;
import io.earmark.internal.store.Survey;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;

/**
 * Judges reservations of cells and rows by what the store found around them.
 *
 * @param ledger the batch
 * @param access for the reasons of a wait
 */
record Placing(Ledger ledger, Access access) {
  /** What the store found, if it could look. */
  Survey survey(Survey.Question question) {
    Survey survey = requireNonNull(ledger.state().around().surveys().get(question));
    RowWish wish = question.wish();
    String table = wish.table().name();
    if (survey.obstacle() != null) {
      throw switch (survey.obstacle()) {
        case TABLE -> new Postponed("table " + table + " stayed locked");
        case WRITERS ->
            new Postponed(
                Reply.Obstacle.LOCKED_TABLE,
                List.of(),
                access.explain(
                    "a slot must wait for each transaction that has written to "
                        + table
                        + ", and one did not end"));
        case ROW ->
            new Postponed(
                access.explain(
                    "the row of "
                        + wish.describe()
                        + " stayed locked by a transaction that has not ended"));
        case UNTERMINATED ->
            new Postponed("a committed change to " + wish.describe() + " did not reach its row");
        case MISSING ->
            new EarmarkException(
                ErrorCode.UNKNOWN_KEY, "There is no row for " + wish.describe() + ".");
        case GENERATED ->
            new EarmarkException(
                ErrorCode.BAD_REQUEST,
                "Cannot reserve a change of "
                    + wish.describe()
                    + ": the column is generated. Reserve those that it is made from.");
        case RETYPED ->
            new EarmarkException(
                ErrorCode.BAD_PREDICATE,
                "Table "
                    + table
                    + " takes no new slot until those have ended that test a column whose type has changed.");
        case REMOVED ->
            new EarmarkException(
                ErrorCode.UNKNOWN_TABLE,
                "Table " + table + " has just lost its guards, or been dropped.");
      };
    }
    wish.item().ifPresent(item -> access.requireLock(item, wish.describe()));
    return survey;
  }

  /** The number of the reservation that the lease has already and that is the same, or zero. */
  int existing(Survey.Question question) {
    RowWish wish = question.wish();
    int number =
        around(question).stream()
            .filter(claim -> claim.id().promise().equals(question.lease()) && !isCancelled(claim))
            .filter(claim -> claim.kind() == wish.kind() && claim.scope().sameAs(wish.scope()))
            .mapToInt(claim -> claim.id().number())
            .findFirst()
            .orElse(0);
    if (wish.temporary() != null && showsOtherwise(question, number)) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          "Cannot set a temporary value: the lease has, or also asks for, a "
              + wish.kind().label()
              + " reservation on "
              + wish.describe()
              + " with another or none. Cancel that, and reserve it once with the value.");
    }
    return number;
  }

  /** A temporary value is written only with a grant, and a repeat is not one. */
  private boolean showsOtherwise(Survey.Question question, int number) {
    RowWish wish = question.wish();
    Survey survey = survey(question);
    ReservationId id = new ReservationId(question.lease(), number);
    if (survey.rowClaims().stream().anyMatch(claim -> claim.id().equals(id))) {
      return !Objects.equals(survey.shown().get(id), wish.temporary());
    }
    return ledger.state().around().surveys().keySet().stream()
        .filter(other -> other.lease().equals(question.lease()))
        .map(Survey.Question::wish)
        .filter(other -> other.kind() == wish.kind() && other.table().id() == wish.table().id())
        .anyMatch(
            other ->
                other.scope().sameAs(wish.scope())
                    && !Objects.equals(other.temporary(), wish.temporary()));
  }

  /** Adds what is in the way. It waits for what has ended but has yet to let go of the data. */
  void challenge(Survey.Question question, Contest contest) {
    RowWish wish = question.wish();
    String against = "grant a " + wish.kind().label() + " reservation on " + wish.describe();
    Survey survey = survey(question);
    requireRowAsSurveyed(wish);
    for (RowClaim claim : around(question)) {
      UUID lease = claim.id().promise();
      boolean conflicts =
          !lease.equals(question.lease())
              && (!Compatibility.allows(claim.kind(), wish.kind())
                  || survey.crossed().contains(claim.id()));
      Owner owner = isCancelled(claim) ? null : ledger.live(lease);
      if (owner != null && conflicts) {
        contest.add(
            new Contest.Blocker(owner, wish.target(), claim.describe(), against, claim.inUse()));
      } else if (owner == null && (claim.temporary() || (claim.inUse() && conflicts))) {
        Promises.clear(ledger, lease);
        throw new Postponed(
            claim.describe()
                + " has ended, but its temporary value or its last transaction remained");
      }
    }
    survey.claims().forEach((id, item) -> challenge(question, id, item, against, contest));
    if (survey.truncated()) {
      contest.addUnknown();
    }
  }

  private void challenge(
      Survey.Question question, Claim.Id id, String item, String against, Contest contest) {
    Owner owner = ledger.owner(id.owner());
    // An owner that another batch has ended since the survey may have left a change that it missed.
    if (owner == null
        || owner.state() == Owner.State.COMMITTED
        || (owner.ended() && !ledger.changes().owners.containsKey(owner.id()))) {
      throw new Postponed("a committed change to " + item + " did not reach its row");
    }
    // A transaction that uses the lease acts for its holder.
    if (ledger.live(owner.id()) != null && !owner.sources().contains(question.lease())) {
      String claim = Conflicts.describe(owner.kind(), ledger.hold(id), item);
      contest.add(new Contest.Blocker(owner, question.wish().target(), claim, against, false));
    }
  }

  /** Two columns of a row, each harmless alone, may together bring it under a slot. */
  private void requireRowAsSurveyed(RowWish wish) {
    if (!(wish.scope() instanceof Extent.OneCell cell)
        || wish.kind() == Reservation.Kind.VALUE_USE) {
      return;
    }
    for (Placement placed : ledger.changes().placements) {
      RowWish other = placed.wish();
      if (other.table().id() == wish.table().id()
          && other.kind() != Reservation.Kind.VALUE_USE
          && other.scope() instanceof Extent.OneCell beside
          && beside.key().equals(cell.key())
          && !beside.equals(cell)) {
        throw new Postponed(
            "other cells in the row of " + wish.describe() + " were being reserved");
      }
    }
  }

  /** The reservations that cover some of the same, with those that this batch has granted. */
  private List<RowClaim> around(Survey.Question question) {
    RowWish wish = question.wish();
    List<RowClaim> claims = new ArrayList<>(survey(question).rowClaims());

    for (Placement placed : ledger.changes().placements) {
      RowWish other = placed.wish();
      if (other.table().id() == wish.table().id() && other.scope().sameAs(wish.scope())) {
        claims.add(
            new RowClaim(
                placed.id(), other.kind(), other.target(), other.scope(), false, false, false));
      }
    }
    return claims;
  }

  private boolean isCancelled(RowClaim claim) {
    return claim.cancelled() || ledger.changes().cancelled.contains(claim.id());
  }
}
