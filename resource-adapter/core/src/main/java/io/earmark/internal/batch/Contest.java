package io.earmark.internal.batch;

import io.earmark.Conflict;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.Shortfall;
import io.earmark.internal.escrow.Decision;
import io.earmark.internal.escrow.Gap;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.role.Role;
import io.earmark.internal.role.Victims;
import io.earmark.internal.row.Compatibility;
import io.earmark.internal.row.RowClaim;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/**
 * One request against the claims in its way. It is refused, waits or, as its role allows, ends
 * them.
 *
 * <p>Victims are taken only if that clears all that is in the way, so a request that fails harms
 * nobody.
 */
final class Contest {
  /**
   * A claim that cannot stand beside the request, whatever the amounts.
   *
   * @param owner whose it is
   * @param target the column or table on which it is in the way
   * @param claim the claim in words
   * @param against what the request wants, as the end of "Cannot ..."
   * @param inUse whether an open transaction has written under it, which no revocation would undo
   */
  record Blocker(Owner owner, String target, String claim, String against, boolean inUse) {}

  private final Ledger ledger;
  private final Stance stance;
  private final Patience patience;
  private final Set<UUID> own;
  private final List<Blocker> blockers = new ArrayList<>();
  private final Set<Blocker> passing = new HashSet<>();
  private boolean tooMany;

  /** A contest for a request that is on the side of these quotas and leases. */
  Contest(Ledger ledger, Stance stance, Patience patience, Collection<UUID> own) {
    this.ledger = ledger;
    this.stance = stance;
    this.patience = patience;
    this.own = Set.copyOf(own);
  }

  void add(Blocker blocker) {
    blockers.add(blocker);
  }

  /** Adds a claim that is waited for, as a lock would be, if the request may not end it. */
  void addPassing(Blocker blocker) {
    blockers.add(blocker);
    passing.add(blocker);
  }

  /** Notes that not all claims in the way are known. */
  void addUnknown() {
    tooMany = true;
  }

  /**
   * Adds the reservations of cells and rows that cover a line's item.
   *
   * @param lasting whether the request is for a quota or lease, which shared reservations stop too
   */
  void addRowClaims(Line line, boolean lasting) {
    for (RowClaim claim :
        ledger.state().around().rowClaims().getOrDefault(line.item(), List.of())) {
      boolean matters = !claim.cancelled() && (lasting || Compatibility.exclusive(claim.kind()));
      Owner owner =
          matters && !own.contains(claim.id().promise()) ? ledger.live(claim.id().promise()) : null;
      if (owner != null) {
        String against = (lasting ? "reserve " : "change ") + line.describe();
        add(new Blocker(owner, line.column().name(), claim.describe(), against, claim.inUse()));
      }
    }
  }

  /**
   * Returns only if nothing is in the way any more.
   *
   * @param hopes the items on which the end of other claims could give a better answer
   * @return whether it took victims, so that the amounts should be judged again
   */
  boolean resolve(List<Gap> gaps, Set<ItemId> hopes) {
    boolean clear = gaps.isEmpty() && blockers.isEmpty();
    requireSettled(clear);
    if (!gaps.isEmpty() && hopes.isEmpty()) {
      // A pin in the way may yet change the figures, so that is waited for.
      throw refusal(gaps);
    }
    if ((clear && tooMany)
        || (patience.forCatchUp() && !Collections.disjoint(ledger.state().behind(), hopes))) {
      throw Postponed.uncleared();
    }
    Role role = stance.role();
    if (role != null && !clear && !tooMany) {
      prevail(role, gaps);
      return true;
    }
    if (patience.forHolds() && !(clear && hopes.isEmpty())) {
      throw new Postponed("the claims in its way did not end");
    }
    if (!clear) {
      throw refusal(gaps);
    }
    return false;
  }

  /** A batch that has left due claims unread refuses nobody. */
  private void requireSettled(boolean clear) {
    if (!clear && !ledger.state().unsettled().isEmpty()) {
      throw Postponed.uncleared();
    }
  }

  private void prevail(Role role, List<Gap> gaps) {
    stance.requireAlive(ledger);
    List<ItemId> items = gaps.stream().map(Gap::item).toList();
    Postponed wait =
        new Postponed(Reply.Obstacle.CONTESTED, items, "the claims in its way did not end");
    if (!patience.inContest() || !ledger.state().around().contested().containsAll(items)) {
      throw wait;
    }
    Eviction eviction = new Eviction(ledger, stance, role, patience, own);
    Optional<Set<UUID>> victims = Victims.choose(eviction.needs(gaps, blockers, false));
    if (victims.isEmpty()) {
      boolean worthWaiting = eviction.waits(gaps, blockers);
      throw worthWaiting ? wait : refusal(gaps);
    }
    if (blockers.stream().anyMatch(Blocker::inUse) || !eviction.canEnd(victims.get())) {
      throw wait;
    }
    eviction.end(victims.get(), need(gaps));
  }

  private String need(List<Gap> gaps) {
    if (gaps.isEmpty()) {
      return "it needed to " + blockers.get(0).against();
    }
    Shortfall first = gaps.get(0).shortfall();
    return "it needed to %s %s %s %s[%s]"
        .formatted(
            gaps.get(0).take() ? "take" : "add",
            first.change().abs().toPlainString(),
            gaps.get(0).take() ? "from" : "to",
            first.column(),
            first.key());
  }

  private RuntimeException refusal(List<Gap> gaps) {
    if (!passing.isEmpty() && passing.containsAll(blockers)) {
      Blocker first = blockers.get(0);
      return new Postponed("transaction %s kept %s".formatted(first.owner().id(), first.claim()));
    }
    blockers.removeAll(passing);
    if (blockers.isEmpty()) {
      Outcome.Refused refusal = new Decision.Lacks(gaps).refusal();
      return new RefusedException(
          gaps.stream().allMatch(Gap::curable) ? Conflicts.adding(refusal, aboutRole()) : refusal);
    }
    List<Conflict> conflicts =
        blockers.stream().limit(Conflicts.MAX_NAMED).map(this::conflict).toList();
    return Conflicts.refusal(
        ErrorCode.CONFLICT, "Cannot " + blockers.get(0).against() + "." + aboutRole(), conflicts);
  }

  private String aboutRole() {
    return stance.role() == null
        ? ""
        : " Role " + stance.roleName() + " may not end enough of the claims in the way.";
  }

  private Conflict conflict(Blocker blocker) {
    PromiseRecord terms = ledger.state().promises().get(blocker.owner().id());
    return Conflicts.with(blocker.owner(), terms == null ? null : terms.holder(), blocker.claim());
  }
}
