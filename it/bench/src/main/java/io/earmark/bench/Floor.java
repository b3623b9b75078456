package io.earmark.bench;

import io.earmark.testkit.Database;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** What a contender is given: a database, the workload, and a pool that its clients share. */
final class Floor implements AutoCloseable {

  private static final long BORROW_SECONDS = 120;

  /** Work on a borrowed connection. */
  interface Business {
    void run(Till till) throws Exception;
  }

  final Database database;
  final Workload workload;

  /** How long the load will last. */
  final Duration length;

  private final List<Till> all = new ArrayList<>();
  private final Deque<Till> free = new ConcurrentLinkedDeque<>();
  private final Semaphore turns;

  Floor(Database database, Workload workload, int pool, Duration length) throws SQLException {
    this.database = database;
    this.workload = workload;
    this.length = length;
    this.turns = new Semaphore(pool, true);
    for (int i = 0; i < pool; i++) {
      all.add(new Till(database));
    }
    free.addAll(all);
  }

  /** Every connection of the pool, to set up before the load. */
  List<Till> tills() {
    return all;
  }

  Till borrow() throws InterruptedException {
    if (!turns.tryAcquire(BORROW_SECONDS, TimeUnit.SECONDS)) {
      throw new RunFailed("No connection came free within " + BORROW_SECONDS + " s.");
    }
    return free.pop();
  }

  void giveBack(Till till) {
    free.push(till);
    turns.release();
  }

  /** Does work on a connection, and commits it in one phase, with no transaction manager. */
  void commit(Business business) throws Exception {
    Till till = borrow();
    Connection connection = till.connection();
    try {
      business.run(till);
      if (!connection.getAutoCommit()) {
        connection.commit();
      }
    } catch (Exception e) {
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      throw e;
    } finally {
      giveBack(till);
    }
  }

  @Override
  public void close() throws SQLException {
    for (Till till : all) {
      till.close();
    }
  }
}
