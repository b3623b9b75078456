package io.earmark.simulator.store;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Inquiry;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.Leads;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Surroundings;
import io.earmark.internal.store.Wanted;
import io.earmark.simulator.schedule.Scheduler;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * A batch's locks and reads, in the order of PostgreSQL's statements, with a gap between each two.
 */
final class Loading {
  private final Tables tables;
  private final Tx tx;
  private final Wanted wanted;
  private final Inquiry inquiry;
  private final Snapshot snapshot;
  private final List<ItemId> withDueClaims = new ArrayList<>();

  Loading(Tables tables, Tx tx, Wanted wanted) {
    this.tables = tables;
    this.tx = tx;
    this.wanted = wanted;
    this.inquiry = wanted.inquiry();
    this.snapshot = new Snapshot(tx.now);
  }

  Snapshot run() {
    long patience = 250 * Scheduler.MILLI;
    for (ItemId item : wanted.queueFor()) {
      if (tables.items.get(item) != null) {
        tx.lock(item, true, patience);
      }
      patience = 25 * Scheduler.MILLI;
    }
    each(wanted.items(), this::item);
    each(wanted.owners(), this::lock);
    each(wanted.promises(), this::lock);
    each(wanted.promises(), this::terms);
    each(wanted.ending(), owner -> keep(tables.claims(claim -> claim.id().owner().equals(owner))));
    each(wanted.claims(), this::claim);
    each(wanted.requests(), id -> copy(id, tables.request(id), snapshot.requests()));
    each(wanted.cells(), item -> copy(item, tables.cells.get(item), snapshot.cells()));
    each(inquiry.roleItems(), item -> keep(item, claim -> claim.role() != null));
    each(
        inquiry.sized(),
        id ->
            snapshot
                .around()
                .sizes()
                .put(id, tables.claims(claim -> claim.id().owner().equals(id)).size()));
    if (wanted.dueLimit() == 0) {
      snapshot.unsettled().addAll(withDueClaims);
    } else {
      each(withDueClaims, this::dueClaims);
    }
    each(locked(inquiry.contested()), this::rivals);
    pins();
    owners();
    each(inquiry.roles(), role -> usersRoles());
    return snapshot;
  }

  /** One statement, if there is anything to ask. */
  private <T> void each(Collection<T> keys, Consumer<T> step) {
    if (!keys.isEmpty()) {
      tx.statement();
      keys.forEach(step);
    }
  }

  private void item(ItemId item) {
    ItemState state = tables.items.get(item);
    if (state == null) {
      return;
    }
    if (!tx.tryLock(item, true)) {
      snapshot.busy().add(item);
      return;
    }
    snapshot.items().put(item, state);
    PinState pins = tables.pins.get(item);
    if (pins != null && (pins.pinned() || pins.until() != null)) {
      snapshot.around().pins().put(item, pins);
    }
    if (!due(item).isEmpty()) {
      withDueClaims.add(item);
    }
  }

  private List<Claim> due(ItemId item) {
    return tables.claims(
        claim ->
            claim.id().item().equals(item)
                && !claim.due().isAfter(tx.now)
                && tables.owner(claim).state() != Owner.State.PREPARED);
  }

  private void dueClaims(ItemId item) {
    List<Claim> due =
        due(item).stream()
            .sorted(Comparator.comparing(Claim::due))
            .limit(wanted.dueLimit())
            .toList();
    keep(due);
    if (due.size() == wanted.dueLimit()) {
      snapshot.behind().add(item);
    }
  }

  private void rivals(ItemId item) {
    Reading reading = new Reading(tables, tx.now, Set.of());
    keep(item, claim -> !reading.isOver(claim, tx.now) && !claim.hold().isEmpty());
    snapshot.around().contested().add(item);
  }

  private void pins() {
    Surroundings around = snapshot.around();
    List<ItemId> busy =
        inquiry.drawing().stream().filter(item -> !snapshot.items().containsKey(item)).toList();
    List<ItemId> pinning = locked(inquiry.pinning());
    Set<ItemId> suspects = new LinkedHashSet<>(busy);
    suspects.addAll(around.pins().keySet());
    each(busy, item -> seal(item, false, around.steady()));
    each(pinning, item -> seal(item, true, around.sealed()));
    each(
        suspects,
        item -> {
          if (keep(item, Claim::pinned)) {
            around.pins().putIfAbsent(item, new PinState(true, null, null));
          }
        });
    each(pinning, item -> keep(item, claim -> claim.number() == 0));
  }

  private void seal(ItemId item, boolean exclusive, Set<ItemId> got) {
    if (tables.items.get(item) != null && tx.tryLock(new Tx.Seal(item), exclusive)) {
      got.add(item);
    }
  }

  private void owners() {
    Leads leads = new Leads(snapshot);
    Set<UUID> lockedFirst = Set.copyOf(snapshot.owners().keySet());
    Set<UUID> tried = new LinkedHashSet<>(wanted.owners());
    tried.addAll(wanted.promises());
    busyOwners(tried);
    for (Set<UUID> more = leads.mentioned(tried); !more.isEmpty(); more = leads.mentioned(tried)) {
      each(more, this::lock);
      each(more, this::terms);
      busyOwners(more);
      tried.addAll(more);
    }
    Set<Claim.Id> stale = leads.staleClaims(lockedFirst, wanted.claims());
    snapshot.claims().keySet().removeAll(stale);
    each(stale, this::claim);
  }

  private void busyOwners(Set<UUID> tried) {
    List<UUID> missing = tried.stream().filter(id -> !snapshot.owners().containsKey(id)).toList();
    each(
        missing,
        id -> {
          if (copy(id, tables.owners.get(id), snapshot.owners())) {
            snapshot.busyOwners().add(id);
          }
        });
    each(
        missing,
        id -> {
          if (tables.owners.get(id) != null && tx.tryLock(id, false)) {
            snapshot.owners().put(id, tables.owners.get(id));
            snapshot.sharedOwners().add(id);
          }
        });
    each(missing, this::terms);
  }

  private void usersRoles() {
    for (Owner owner : tables.owners.all()) {
      if (owner.role() != null
          && owner.state() == Owner.State.ACTIVE
          && owner.deadline().isAfter(tx.now)) {
        for (UUID source : owner.sources()) {
          snapshot
              .around()
              .usersRoles()
              .computeIfAbsent(source, unused -> new HashSet<>())
              .add(owner.role());
        }
      }
    }
  }

  private void lock(UUID id) {
    if (tables.owners.get(id) != null && tx.tryLock(id, true)) {
      snapshot.owners().put(id, tables.owners.get(id));
    }
  }

  private void terms(UUID id) {
    if (copy(id, tables.promises.get(id), snapshot.promises()) && tables.lapses.get(id) != null) {
      snapshot.condemned().add(id);
    }
  }

  private void claim(Claim.Id id) {
    copy(id, tables.claims.get(id), snapshot.claims());
  }

  private boolean keep(ItemId item, Predicate<Claim> which) {
    List<Claim> found = tables.claimsOn(item).stream().filter(which).toList();
    keep(found);
    return !found.isEmpty();
  }

  private void keep(List<Claim> claims) {
    claims.forEach(claim -> snapshot.claims().put(claim.id(), claim));
  }

  private List<ItemId> locked(Set<ItemId> items) {
    return items.stream().filter(snapshot.items()::containsKey).toList();
  }

  private static <K, V> boolean copy(K key, V row, Map<K, V> into) {
    if (row != null) {
      into.put(key, row);
    }
    return row != null;
  }
}
