package io.earmark.jpa.internal;

import io.earmark.Cell;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;

/** What one transaction has done to the entities of one persistence unit. */
final class Journal implements Synchronization {

  /** Beyond this many written rows, every row counts as written. */
  private static final int MAX_ROWS = 10_000;

  /** Stands for the transaction where a reference would keep its entities alive. */
  final Object token = new Object();

  /** By row, the net amounts that are held. Changes on the bound connection are not. */
  final Map<String, Map<Cell, BigDecimal>> held = new HashMap<>();

  final Removals removals;
  private final Lag lag;
  private final BooleanSupplier commitsByMark;
  private final Set<String> written = new HashSet<>();
  private final Set<String> updated = new HashSet<>();
  private final IdentityHashMap<Object, Reading> first = new IdentityHashMap<>();
  private final List<Reading> spent = new ArrayList<>();
  private final List<Reading> provisional = new ArrayList<>();
  private final Set<UUID> loaded = new HashSet<>();

  /**
   * A journal of a transaction that, once it has called Earmark, can tell whether it commits by a
   * mark.
   */
  Journal(Lag lag, Removals removals, BooleanSupplier commitsByMark) {
    this.commitsByMark = commitsByMark;
    this.lag = lag;
    this.removals = removals;
  }

  /** It inserted the row or changed a bound there, so only its own connection can change it. */
  void wrote(String row) {
    if (written.size() < MAX_ROWS) {
      written.add(row);
    }
  }

  /**
   * It holds the row's lock or commits by a mark, so its changes may be terminated a moment after
   * its commit.
   */
  synchronized void updated(String row) {
    if (updated.size() < MAX_ROWS) {
      updated.add(row);
    }
  }

  boolean wroteExactly(String row) {
    return written.contains(row);
  }

  boolean mayHaveWritten(String row, UnitOfWorkImpl context) {
    return written.size() == MAX_ROWS
        || written.contains(row)
        || context.wasNonObjectLevelModifyQueryExecuted();
  }

  /** The change from this reading is held. */
  synchronized void spent(Reading reading) {
    spent.add(reading);
  }

  /** Gives an entity a reading that lasts only if the transaction commits. */
  synchronized void advance(Object entity, Reading from, Reading to) {
    first.putIfAbsent(entity, from);
    provisional.add(to);
    if (commitsByMark.getAsBoolean()) {
      updated(to.row);
    }
    if (updated.contains(to.row)) {
      lag.expect(to.row);
    }
    Readings.set(entity, to);
  }

  /**
   * Copies have been merged into an entity. After a rollback their changes are still in its fields.
   */
  synchronized void merged(Object entity, List<Reading.Merged> parts) {
    first.computeIfPresent(
        entity,
        (same, was) ->
            was.with(was.values, Stream.concat(was.merged.stream(), parts.stream()).toList()));
  }

  /** A row was read with this transaction's own changes in it, which a rollback would undo. */
  synchronized void loaded(Reading reading) {
    reading.provisional.set(true);
    provisional.add(reading);
    loaded.add(reading.id);
  }

  synchronized boolean made(Reading reading) {
    return loaded.contains(reading.id);
  }

  /** The entity has a fresh reading, which a rollback must leave. */
  synchronized void reread(Object entity) {
    first.remove(entity);
  }

  synchronized boolean advanced(Object entity) {
    return first.containsKey(entity);
  }

  @Override
  public void beforeCompletion() {}

  @Override
  public synchronized void afterCompletion(int status) {
    if (status == Status.STATUS_COMMITTED) {
      for (Reading reading : provisional) {
        reading.provisional.set(false);
        if (updated.contains(reading.row)) {
          lag.expect(reading.row);
        }
      }
    } else if (status == Status.STATUS_ROLLEDBACK) {
      // The fields keep their new values, so a retry finds the same changes again.
      first.forEach(Readings::set);
      spent.forEach(reading -> reading.spent.set(false));
    }
    // After any other outcome the readings stay provisional, and no merge trusts them.
  }
}
