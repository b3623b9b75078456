package io.earmark.simulator.store;

import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.PinState;
import io.earmark.internal.store.RequestRecord;
import io.earmark.internal.store.Version;
import io.earmark.simulator.schedule.Scheduler;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A batch's writes. It also fails the run if one is made without the lock that protects its row,
 * which PostgreSQL would allow.
 */
final class Saving {
  static final long LOCK_TIME = 500 * Scheduler.MILLI;

  private final SimulatedDatabase db;
  private final Tables tables;
  private final Tx tx;
  private final Changes changes;

  Saving(SimulatedDatabase db, Tx tx, Changes changes) {
    this.db = db;
    this.tables = db.tables;
    this.tx = tx;
    this.changes = changes;
  }

  /** Commits, and says whether every termination took place. */
  boolean run(UUID lane, long batch) {
    tx.statement();
    tx.lock(lane, true, LOCK_TIME);
    if (tables.lanes.get(lane) != null && tables.lanes.get(lane).fenced()) {
      throw new EarmarkException(ErrorCode.DATABASE_ERROR, "The lane has been fenced.");
    }
    changes.requests.forEach(this::reserve);
    tx.statement();
    List<ItemId> free =
        changes.terminations.stream().filter(item -> tx.tryLock(new Tx.Row(item), true)).toList();
    tx.statement();
    requireLocks();
    db.scheduler.note(this::summary);
    tx.commit(
        changes.durable(),
        () -> {
          tables.lanes.put(lane, new Tables.Lane(batch, false));
          history();
          owners();
          requests();
          claims();
          changes.items.forEach(tables.items::put);
          changes.pins.forEach(
              (item, pins) ->
                  tables.pins.put(
                      item,
                      new PinState(pins.pinned(), micros(pins.since()), micros(pins.until()))));
          changes.terminations.forEach(item -> terminate(item, free.contains(item)));
        });
    Stream.concat(
            changes.items.keySet().stream(), changes.claims.keySet().stream().map(Claim.Id::item))
        .distinct()
        .forEach(item -> db.onChange.accept(item.key()));
    return free.size() == changes.terminations.size();
  }

  /** An insert under a unique key waits for another of the same key, and then fails. */
  private void reserve(RequestRecord request) {
    tx.lock(request.id(), true, LOCK_TIME);
    RequestRecord was = tables.request(request.id());
    boolean freed =
        was == null
            || (was.owner() != null
                && (changes.idsFreed.contains(was.owner())
                    || changes.idsDropped.contains(was.id())));
    if (!freed) {
      throw new EarmarkException(ErrorCode.BUSY, "The database is busy: duplicate key");
    }
  }

  private void requireLocks() {
    for (UUID id : changes.owners.keySet()) {
      require(tables.owners.get(id) == null || tx.holds(id, true), id);
    }
    changes.droppedOwners.forEach(
        id -> require(tables.owners.get(id) == null || tx.holds(id, true), id));
    changes.items.keySet().forEach(item -> require(tx.holds(item, true), item));
    changes.terminations.forEach(item -> require(tx.holds(item, true), item));
    changes.droppedClaims.forEach(
        id ->
            require(
                tx.holds(id.item(), true)
                    || tx.holds(id.owner(), true)
                    || tables.claims.get(id) == null,
                id));
    for (Claim.Id id : changes.claims.keySet()) {
      require(tables.owners.get(id.owner()) == null || tx.holds(id.owner(), true), id);
    }
  }

  private void require(boolean locked, Object row) {
    if (!locked) {
      db.scheduler.fail(new AssertionError("Written without its lock: " + row));
    }
  }

  private void history() {
    for (Version version : changes.versions) {
      Owner owner = tables.owners.get(version.owner());
      tables.history.put(
          tables.history.all().size(),
          new Tables.Entry(version, owner == null ? null : owner.xid()));
    }
  }

  private void owners() {
    for (Owner owner : changes.owners.values()) {
      Owner was = tables.owners.get(owner.id());
      Owner.Traits traits =
          new Owner.Traits(
              owner.kind(),
              was == null ? db.clock() : was.traits().startedAt(),
              owner.role(),
              owner.sources(),
              owner.cause(),
              owner.traits().versioning());
      tables.owners.put(
          owner.id(),
          new Owner(
              owner.id(),
              owner.state(),
              owner.xid(),
              owner.steps(),
              owner.hasIds(),
              owner.heuristic(),
              micros(owner.deadline()),
              owner.endedAt(),
              traits));
    }
    changes.droppedOwners.forEach(id -> tables.owners.put(id, null));
    changes.promises.forEach(tables.promises::put);
    changes.condemned.forEach(id -> tables.lapses.put(id, true));
  }

  private void requests() {
    for (RequestRecord open : List.copyOf(tables.openRequests.all())) {
      boolean kept = changes.idsKept.contains(open.owner());
      if (kept) {
        tables.doneRequests.put(
            open.id(), new RequestRecord(open.id(), open.fingerprint(), open.results(), null));
      }
      if (kept
          || changes.idsFreed.contains(open.owner())
          || changes.idsDropped.contains(open.id())) {
        tables.openRequests.put(open.id(), null);
      }
    }
    for (RequestRecord request : changes.requests) {
      (request.owner() == null ? tables.doneRequests : tables.openRequests)
          .put(request.id(), request);
    }
  }

  private void claims() {
    changes.droppedClaims.forEach(id -> tables.claims.put(id, null));
    for (Claim claim : changes.claims.values()) {
      Claim was = tables.claims.get(claim.id());
      tables.claims.put(
          claim.id(), Tables.dueAt(claim, was == null ? micros(claim.due()) : was.due()));
    }
    for (Claim claim : tables.claims(any -> !any.marked())) {
      UUID owner = claim.id().owner();
      Instant due =
          changes.leftBehind.contains(owner) ? Instant.EPOCH : changes.rescheduled.get(owner);
      if (due != null) {
        tables.claims.put(claim.id(), Tables.dueAt(claim, micros(due)));
      }
    }
  }

  /**
   * No guard is modelled here, so that the auditor sees whatever the rules would put in the row.
   */
  private void terminate(ItemId item, boolean rowIsFree) {
    ItemState state = tables.items.get(item);
    Sums sums = state.sums();
    if (rowIsFree) {
      Cell cell = tables.cells.get(item);
      BigDecimal stored = cell.stored().add(sums.pending()).subtract(sums.uncleared());
      tables.cells.put(item, new Cell(stored, cell.min(), cell.max(), null));
      tables.items.put(
          item,
          new ItemState(
              new Sums(sums.uncleared(), sums.uncleared(), sums.held(), sums.incoming(), 0), null));
    } else if (state.retryAt() == null) {
      tables.items.put(item, new ItemState(sums, db.clock()));
    }
  }

  /** Rounds as PostgreSQL does, which reads the fraction as a double. */
  private static Instant micros(Instant time) {
    return time == null
        ? null
        : time.truncatedTo(ChronoUnit.SECONDS)
            .plus(
                (long) Math.rint(time.get(ChronoField.NANO_OF_SECOND) / 1e9 * 1e6),
                ChronoUnit.MICROS);
  }

  private String summary() {
    return "commits%s, begun %s: owners %s, dropped %s; claims %s, dropped %s"
        .formatted(
            changes.durable() ? " and flushes" : "",
            tx.now,
            changes.owners.values().stream()
                .map(
                    o ->
                        brief(o.id())
                            + " "
                            + o.kind()
                            + " "
                            + o.state()
                            + " "
                            + o.xid()
                            + " until "
                            + o.deadline())
                .toList(),
            changes.droppedOwners.stream().map(Saving::brief).toList(),
            changes.claims.values().stream().map(c -> brief(c.id()) + " " + c.hold()).toList(),
            changes.droppedClaims.stream().map(Saving::brief).toList());
  }

  private static String brief(Claim.Id id) {
    return brief(id.owner()) + "@" + id.item().key();
  }

  private static String brief(UUID id) {
    return id.toString().substring(30);
  }

  /**
   * Deletes the owners that nobody needs, and brings stranded retry times back. There is never
   * more.
   */
  static boolean purge(Tables tables, Tx tx) {
    List<UUID> gone =
        tables.owners.all().stream()
            .filter(owner -> !owner.deadline().isAfter(tx.now) && !owner.heuristic())
            .filter(
                owner ->
                    owner.ended()
                        || (owner.state() == Owner.State.ACTIVE
                            && owner.kind() == Claimant.TRANSACTION))
            .map(Owner::id)
            .filter(id -> tables.claims(claim -> claim.id().owner().equals(id)).isEmpty())
            .filter(id -> tx.tryLock(id, true))
            .toList();
    List<ItemId> stranded =
        tables.items.keys().stream()
            .filter(
                item -> {
                  Instant retryAt = tables.items.get(item).retryAt();
                  return retryAt != null
                      && retryAt.isAfter(tx.now.plusSeconds(60))
                      && tx.tryLock(item, true);
                })
            .toList();
    tx.commit(
        false,
        () -> {
          stranded.forEach(
              item -> tables.items.put(item, new ItemState(tables.items.get(item).sums(), tx.now)));
          gone.forEach(id -> tables.owners.put(id, null));
          gone.forEach(id -> tables.lapses.put(id, null));
          tables.openRequests.delete(request -> gone.contains(request.owner()));
        });
    return false;
  }
}
