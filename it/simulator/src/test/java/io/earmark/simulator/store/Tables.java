package io.earmark.simulator.store;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Version;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;

/** The committed rows, and what it would take to undo the commits that are not yet flushed. */
final class Tables {
  /** A table whose writes can be undone. */
  final class Table<K, V> {
    private final Map<K, V> rows = new LinkedHashMap<>();

    V get(K key) {
      return rows.get(key);
    }

    Collection<V> all() {
      return rows.values();
    }

    Set<K> keys() {
      return rows.keySet();
    }

    /** A null deletes the row. */
    void put(K key, V row) {
      V was = set(key, row);
      unflushed.getLast().add(() -> set(key, was));
    }

    private V set(K key, V row) {
      return row == null ? rows.remove(key) : rows.put(key, row);
    }

    void delete(Predicate<V> which) {
      List.copyOf(rows.keySet()).stream()
          .filter(key -> which.test(rows.get(key)))
          .forEach(key -> put(key, null));
    }
  }

  record Lane(long lastBatch, boolean fenced) {}

  /** A committed change, with the xid that its branch had. */
  record Entry(Version version, String xid) {}

  /** The user's own table. */
  final Table<ItemId, io.earmark.internal.escrow.Cell> cells = new Table<>();

  final Table<ItemId, ItemState> items = new Table<>();
  final Table<ItemId, PinState> pins = new Table<>();
  final Table<UUID, Owner> owners = new Table<>();
  final Table<UUID, PromiseRecord> promises = new Table<>();
  final Table<UUID, Boolean> lapses = new Table<>();
  final Table<Claim.Id, Claim> claims = new Table<>();
  final Table<String, RequestRecord> openRequests = new Table<>();
  final Table<String, RequestRecord> doneRequests = new Table<>();
  final Table<Integer, Entry> history = new Table<>();
  final Table<UUID, Lane> lanes = new Table<>();

  private final Deque<List<Runnable>> unflushed = new ArrayDeque<>();

  /** Makes some writes as one commit. Flushing it flushes all before it. */
  void commit(boolean flush, Runnable writes) {
    unflushed.add(new ArrayList<>());
    writes.run();
    if (flush) {
      flush();
    }
  }

  void flush() {
    unflushed.clear();
  }

  /** Undoes the latest commits, as many as this picks of those not flushed, and says how many. */
  int lose(IntUnaryOperator howMany) {
    int lost = howMany.applyAsInt(unflushed.size());
    for (int i = 0; i < lost; i++) {
      List<Runnable> undo = unflushed.removeLast();
      Collections.reverse(undo);
      undo.forEach(Runnable::run);
    }
    flush();
    return lost;
  }

  RequestRecord request(String id) {
    return openRequests.get(id) == null ? doneRequests.get(id) : openRequests.get(id);
  }

  List<Claim> claims(Predicate<Claim> which) {
    List<Claim> found = new ArrayList<>();
    for (Claim claim : claims.all()) {
      if (which.test(claim)) {
        found.add(claim);
      }
    }
    return found;
  }

  List<Claim> claimsOn(ItemId item) {
    return claims(claim -> claim.id().item().equals(item));
  }

  Owner owner(Claim claim) {
    return owners.get(claim.id().owner());
  }

  static Claim dueAt(Claim claim, Instant due) {
    return new Claim(
        claim.id(),
        claim.hold(),
        claim.requestId(),
        due,
        claim.number(),
        claim.role(),
        claim.draws(),
        claim.pin());
  }
}
