package io.earmark.simulator.store;

import io.earmark.Claimant;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Reserved;
import io.earmark.Standing;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Due;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;

/**
 * What one statement sees.
 *
 * @param marked the claims that its own transaction has ended
 */
record Reading(Tables tables, Instant now, Set<Claim.Id> marked) {

  boolean isOver(Claim claim, Instant lapsedBy) {
    Owner owner = tables.owner(claim);
    return owner.ended()
        || (owner.state() == Owner.State.ACTIVE
            && (claim.marked()
                || marked.contains(claim.id())
                || !owner.deadline().isAfter(lapsedBy)));
  }

  /** An item's sums, less the claims that are over but not settled. */
  Sums sums(ItemId item, Instant lapsedBy) {
    Sums sums = tables.items.get(item) == null ? Sums.ZERO : tables.items.get(item).sums();
    for (Claim claim : tables.claimsOn(item)) {
      if ((claim.due().isAfter(now) && !marked.contains(claim.id())) || !isOver(claim, lapsedBy)) {
        continue;
      }
      boolean committed = tables.owner(claim).state() == Owner.State.COMMITTED;
      sums = sums.replacing(claim.hold(), committed ? Hold.NONE : goesBack(claim, lapsedBy));
      if (committed && claim.hold().net().signum() != 0) {
        sums = sums.committing(claim.hold().net());
      }
    }
    return sums;
  }

  private Hold goesBack(Claim claim, Instant lapsedBy) {
    Hold back = Hold.NONE;
    for (Claim.Draw draw : claim.draws()) {
      Claim source = tables.claims.get(new Claim.Id(draw.source(), claim.id().item()));
      if (source != null && draw.isFrom(source) && !isOver(source, lapsedBy)) {
        back = back.and(Hold.of(draw.amount()));
      }
    }
    return back;
  }

  Optional<Item> item(ItemId item, UUID reader) {
    Owner branch = reader == null ? null : tables.owners.get(reader);
    boolean active = branch != null && branch.state() == Owner.State.ACTIVE;
    Hold own = active ? inForce(reader, item) : Hold.NONE;
    Hold spare =
        active
            ? branch.sources().stream().map(id -> inForce(id, item)).reduce(Hold.NONE, Hold::and)
            : Hold.NONE;
    return Optional.ofNullable(tables.cells.get(item))
        .map(cell -> new Item(cell, sums(item, now).replacing(spare, Hold.NONE), own));
  }

  private Hold inForce(UUID owner, ItemId item) {
    Claim claim = tables.claims.get(new Claim.Id(owner, item));
    return claim == null || isOver(claim, now) ? Hold.NONE : claim.hold();
  }

  /** All of the sweeper's work, which here is never more than a page. */
  Due due() {
    Set<ItemId> items = new TreeSet<>();
    Set<UUID> promises = new LinkedHashSet<>();
    for (Owner owner : tables.owners.all()) {
      boolean due = !owner.deadline().isAfter(now) || owner.ended();
      if (due && owner.state() != Owner.State.PREPARED && !isLeftToItsServer(owner)) {
        tables
            .claims(claim -> claim.id().owner().equals(owner.id()))
            .forEach(claim -> items.add(claim.id().item()));
        if (owner.kind() != Claimant.TRANSACTION && !owner.ended()) {
          promises.add(owner.id());
        }
      }
    }
    for (ItemId item : tables.items.keys()) {
      Instant retryAt = tables.items.get(item).retryAt();
      if (retryAt != null && !retryAt.isAfter(now)) {
        items.add(item);
      }
    }
    return new Due(items, promises, false, Due.Place.START);
  }

  private boolean isLeftToItsServer(Owner owner) {
    return owner.state() == Owner.State.COMMITTED
        && String.valueOf(owner.xid()).startsWith("mark:")
        && !owner.endedAt().isAfter(now)
        && !owner.endedAt().isBefore(now.minus(Due.GRACE));
  }

  Optional<UUID> branch(String xid) {
    return tables.owners.all().stream()
        .filter(owner -> xid.equals(owner.xid()))
        .map(Owner::id)
        .findAny();
  }

  List<String> inDoubt() {
    return tables.owners.all().stream()
        .filter(
            owner ->
                owner.xid() != null && (owner.state() == Owner.State.PREPARED || owner.heuristic()))
        .map(Owner::xid)
        .toList();
  }

  Optional<PromiseRecord> promise(UUID id) {
    Owner owner = tables.owners.get(id);
    boolean lapsed =
        owner != null
            && owner.state() == Owner.State.ACTIVE
            && (!owner.deadline().isAfter(now) || tables.lapses.get(id) != null);
    return Optional.ofNullable(tables.promises.get(id))
        .map(
            terms ->
                lapsed
                    ? terms.ended(PromiseRecord.Ending.of(Standing.State.EXPIRED, owner.deadline()))
                    : terms);
  }

  List<Reserved> reservations(UUID promise, List<Integer> numbers) {
    return tables.claims(claim -> claim.id().owner().equals(promise)).stream()
        .filter(claim -> numbers.isEmpty() || numbers.contains(claim.number()))
        .sorted(Comparator.comparing(Claim::number))
        .map(
            claim ->
                new Reserved(
                    new ReservationId(promise, claim.number()),
                    Reservation.Kind.ESCROW,
                    SimulatedDatabase.COLUMN.name(),
                    claim.id().item().key(),
                    null,
                    claim.hold().held(),
                    claim.hold().incoming(),
                    null))
        .toList();
  }
}
