package io.earmark.internal.batch;

import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.Snapshot;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** The stored records in maps, for running real batches with no database. */
final class Tables {

  final Map<ItemId, ItemState> items = new HashMap<>();
  final Map<ItemId, Cell> cells = new HashMap<>();
  final Map<UUID, Owner> owners = new HashMap<>();
  final Map<Claim.Id, Claim> claims = new HashMap<>();
  Instant now = Instant.parse("2030-01-01T00:00:00Z");

  /** Runs one command as a batch, while others have locked some items and some users' rows. */
  <R> Reply<R> run(Command<R> command, Set<ItemId> busyItems, Set<ItemId> busyRows) {
    Snapshot snapshot = new Snapshot(now);
    for (ItemId item : command.items()) {
      if (busyItems.contains(item)) {
        snapshot.busy().add(item);
      } else {
        snapshot.items().put(item, items.get(item));
      }
    }
    snapshot.cells().putAll(cells);
    snapshot.owners().putAll(owners);
    snapshot.claims().putAll(claims);
    Ledger ledger = new Ledger(snapshot);
    if (!command.goesFirst()) {
      ledger.catchUp();
    }
    Reply<R> reply = command.decide(ledger, Patience.NONE);
    ledger.catchUp();
    save(ledger.close(true), busyRows);
    return reply;
  }

  private void save(Changes changes, Set<ItemId> busyRows) {
    owners.putAll(changes.owners);
    owners.keySet().removeAll(changes.droppedOwners);
    claims.keySet().removeAll(changes.droppedClaims);
    claims.putAll(changes.claims);
    items.putAll(changes.items);
    for (ItemId item : changes.terminations) {
      if (!busyRows.contains(item)) {
        Sums sums = items.get(item).sums();
        Cell cell = cells.get(item);
        cells.put(item, new Cell(cell.stored().add(sums.pending()), cell.min(), cell.max(), null));
        items.put(
            item,
            new ItemState(
                new Sums(BigDecimal.ZERO, sums.uncleared(), sums.held(), sums.incoming(), 0),
                null));
      }
    }
  }
}
