package io.earmark.simulator.store;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.ItemId;
import io.earmark.simulator.schedule.Scheduler;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A transaction at READ COMMITTED: its row locks, and the moment at which it began. */
final class Tx {
  /** As the store's idle_in_transaction_session_timeout. */
  static final long IDLE_LIMIT = 10 * Scheduler.SECOND;

  /** The lock on a user's row. An item's and an owner's are named by their ids. */
  record Row(ItemId item) {}

  /**
   * An item's row as KEY SHARE and UPDATE lock it, which the usual lock of a batch does not mind.
   */
  record Seal(ItemId item) {}

  final Instant now;
  final long skew;
  private final SimulatedDatabase db;
  private final Map<Object, Boolean> locks = new LinkedHashMap<>();
  private long lastActive;

  Tx(SimulatedDatabase db) {
    this.db = db;
    this.now = db.clock();
    this.skew = db.skew;
    this.lastActive = db.scheduler.now();
    db.open.add(this);
  }

  /**
   * The gap before a statement, in which others can run. Fails if the transaction has been ended.
   */
  void statement() {
    db.scheduler.mayStall();
    requireOpen();
  }

  void requireOpen() {
    if (isIdle()) {
      end();
    }
    if (!db.open.contains(this)) {
      throw SimulatedDatabase.away();
    }
    lastActive = db.scheduler.now();
  }

  private boolean isIdle() {
    return db.scheduler.now() - lastActive > IDLE_LIMIT;
  }

  /** SKIP LOCKED. */
  boolean tryLock(Object row, boolean exclusive) {
    for (Tx other : List.copyOf(db.open)) {
      Boolean theirs = other.equals(this) ? null : other.locks.get(row);
      if (theirs != null && other.isIdle()) {
        other.end();
      } else if (theirs != null && (exclusive || theirs)) {
        return false;
      }
    }
    locks.merge(row, exclusive, Boolean::logicalOr);
    return true;
  }

  /** Waits for a lock, and fails as lock_timeout does. */
  void lock(Object row, boolean exclusive, long nanos) {
    if (!awaitLock(row, exclusive, nanos)) {
      end();
      throw new EarmarkException(ErrorCode.BUSY, "The database is busy: lock timeout");
    }
  }

  /** Waits for a lock, and says whether it came. */
  boolean awaitLock(Object row, boolean exclusive, long nanos) {
    boolean got =
        db.scheduler.awaitUntil(
            db, () -> !db.open.contains(this) || tryLock(row, exclusive), db.waits ? nanos : 0);
    requireOpen();
    return got;
  }

  void unlock(Object row) {
    locks.remove(row);
    db.scheduler.signal(db);
  }

  boolean holds(Object row, boolean exclusively) {
    return locks.containsKey(row) && (!exclusively || locks.get(row));
  }

  void commit(boolean flush, Runnable writes) {
    requireOpen();
    db.tables.commit(flush, writes);
    if (!flush) {
      db.scheduler.signal(db.tables);
    }
    end();
  }

  void end() {
    if (db.open.remove(this) && !locks.isEmpty()) {
      db.scheduler.signal(db);
    }
  }
}
