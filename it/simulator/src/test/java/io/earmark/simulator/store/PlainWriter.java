package io.earmark.simulator.store;

import io.earmark.Claimant;
import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.PinState;
import io.earmark.simulator.schedule.Scheduler;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.UUID;

/** Plain SQL on the simulated database, with the guard that it meets there. */
final class PlainWriter implements Writer {
  private static final long LOCK_TIME = 3 * Scheduler.SECOND;

  private final SimulatedDatabase db;
  private final Tables tables;
  private final Tx tx;
  private final ItemId item;
  private final Set<Claim.Id> marked = new LinkedHashSet<>();
  private final Set<UUID> condemned = new LinkedHashSet<>();
  private Cell written;

  PlainWriter(SimulatedDatabase db, String key) {
    this.db = db;
    this.tables = db.tables;
    this.item = SimulatedDatabase.item(key);
    this.tx = new Tx(db);
  }

  @Override
  public void rename() {
    tx.lock(new Tx.Row(item), true, LOCK_TIME);
  }

  @Override
  public boolean add(long delta) {
    rename();
    Cell was = tables.cells.get(item);
    Cell cell = new Cell(was.stored().add(BigDecimal.valueOf(delta)), was.min(), was.max(), null);
    boolean admitted = fits(cell, Sums.ZERO) && admits(cell);
    if (admitted) {
      written = cell;
    } else {
      tx.end();
    }
    return admitted;
  }

  private boolean admits(Cell cell) {
    tx.lock(item, true, LOCK_TIME);
    PinState pins = tables.pins.get(item);
    if (pins != null && pins.pinned()) {
      Reading after = endLapsed();
      if (tables.claimsOn(item).stream()
          .anyMatch(claim -> claim.pinned() && !after.isOver(claim, Instant.MIN))) {
        return false;
      }
    }
    ItemState state = tables.items.get(item);
    return state == null
        || fits(cell, state.sums())
        || fits(cell, endLapsed().sums(item, Instant.MIN));
  }

  private Reading endLapsed() {
    tx.statement();
    Instant moment = db.clock();
    for (Claim claim : tables.claimsOn(item)) {
      UUID id = claim.id().owner();
      if (!claim.marked() && !claim.due().isAfter(moment) && isLapsed(id, moment)) {
        boolean had = tx.holds(id, false);
        if (!String.valueOf(tables.owners.get(id).xid()).startsWith("mark:")) {
          tx.lock(id, false, LOCK_TIME);
        } else if (!tx.awaitLock(id, false, 200 * Scheduler.MILLI)) {
          continue;
        }
        if (isLapsed(id, moment)) {
          marked.add(claim.id());
          if (tables.owners.get(id).kind() != Claimant.TRANSACTION) {
            condemned.add(id);
          }
        } else if (!had) {
          tx.unlock(id);
        }
      }
    }
    tx.statement();
    return new Reading(tables, db.clock(), marked);
  }

  private boolean isLapsed(UUID id, Instant moment) {
    Owner owner = tables.owners.get(id);
    return owner != null
        && owner.state() == Owner.State.ACTIVE
        && !owner.deadline().isAfter(moment);
  }

  private static boolean fits(Cell cell, Sums sums) {
    BigDecimal value = cell.stored().add(sums.pending());
    return value.subtract(sums.held()).compareTo(cell.min()) >= 0
        && value.add(sums.incoming()).compareTo(cell.max()) <= 0;
  }

  @Override
  public void commit() {
    tx.commit(
        written != null,
        () -> {
          if (written != null) {
            tables.cells.put(item, written);
            if (tables.items.get(item) == null) {
              tables.items.put(item, new ItemState(Sums.ZERO, null));
            }
          }
          tables
              .claims(claim -> marked.contains(claim.id()))
              .forEach(claim -> tables.claims.put(claim.id(), Tables.dueAt(claim, Instant.EPOCH)));
          condemned.forEach(id -> tables.lapses.put(id, true));
        });
    db.onChange.accept(item.key());
  }

  @Override
  public void close() {
    tx.end();
  }
}
