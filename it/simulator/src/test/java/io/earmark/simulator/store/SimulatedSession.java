package io.earmark.simulator.store;

import io.earmark.EarmarkException;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Sums;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.CommitInDoubt;
import io.earmark.internal.store.ConditionalRows;
import io.earmark.internal.store.Due;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;

/** One connection to the simulated database. */
final class SimulatedSession implements Session {
  private final SimulatedDatabase db;
  private final Network.Wire wire;
  private UUID lane;
  private long batch;
  private Tx tx;

  SimulatedSession(SimulatedDatabase db, Network.Wire wire) {
    this.db = db;
    this.wire = wire;
    newLane();
    wire.onClose =
        () -> {
          if (tx != null) {
            tx.end();
          }
        };
  }

  private void newLane() {
    lane = new UUID(db.scheduler.dice.any(), db.scheduler.dice.any());
    batch = 1;
  }

  @Override
  public Snapshot load(Wanted wanted) {
    return attempt(() -> new Loading(db.tables, begin(), wanted).run());
  }

  @Override
  public boolean save(Changes changes) {
    if (changes.isEmpty()) {
      wire.rollBack();
      return true;
    }
    UUID usedLane = lane;
    long number = batch++;
    Tx loaded = tx;
    try {
      return attempt(() -> new Saving(db, loaded, changes).run(usedLane, number));
    } catch (EarmarkException e) {
      newLane();
      throw new CommitInDoubt(usedLane, number, e);
    }
  }

  @Override
  public boolean settle(CommitInDoubt doubt) {
    return alone(
        own -> {
          own.lock(doubt.lane(), true, Saving.LOCK_TIME);
          Tables.Lane was = db.tables.lanes.get(doubt.lane());
          long last = was == null ? 0 : was.lastBatch();
          own.commit(true, () -> db.tables.lanes.put(doubt.lane(), new Tables.Lane(last, true)));
          return last == doubt.batch();
        });
  }

  @Override
  public boolean createItems(Collection<ItemId> items) {
    return alone(
        own -> {
          List<ItemId> missing =
              items.stream().filter(item -> db.tables.items.get(item) == null).toList();
          List<ItemId> free = missing.stream().filter(item -> own.tryLock(item, true)).toList();
          own.commit(
              false,
              () ->
                  free.forEach(item -> db.tables.items.put(item, new ItemState(Sums.ZERO, null))));
          return free.size() == missing.size();
        });
  }

  @Override
  public Column column(String name) {
    return ask(reading -> SimulatedDatabase.COLUMN);
  }

  @Override
  public Optional<Item> read(ItemId item, UUID reader) {
    return ask(reading -> reading.item(item, reader));
  }

  @Override
  public Due due(Due.Place from) {
    return ask(Reading::due);
  }

  @Override
  public ConditionalRows biState() {
    throw new UnsupportedOperationException("Bi-state tables are not simulated.");
  }

  @Override
  public Registry registry() {
    return new SimulatedRegistry(this);
  }

  @Override
  public boolean purge() {
    return alone(own -> Saving.purge(db.tables, own));
  }

  @Override
  public Optional<UUID> branch(String xid) {
    return ask(reading -> reading.branch(xid));
  }

  @Override
  public List<String> inDoubt() {
    return ask(Reading::inDoubt);
  }

  @Override
  public String identity() {
    return ask(reading -> "simulated");
  }

  @Override
  public void close() {
    wire.rollBack();
  }

  <T> T ask(Function<Reading, T> question) {
    return alone(own -> question.apply(new Reading(db.tables, own.now, Set.of())));
  }

  private <T> T alone(Function<Tx, T> work) {
    return attempt(
        () -> {
          Tx own = begin();
          own.statement();
          T result = work.apply(own);
          own.end();
          return result;
        });
  }

  private Tx begin() {
    tx = new Tx(db);
    return tx;
  }

  private <T> T attempt(Supplier<T> work) {
    try {
      return wire.trip(work);
    } catch (EarmarkException e) {
      wire.rollBack();
      throw e;
    }
  }
}
