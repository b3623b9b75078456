package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The procedure that every contender goes through: fresh tables, the load, the audit. */
record Trial(Postgres postgres, Market market, Workload workload) {

  /**
   * What a run achieved, what all its orders cost, and how long after the last the tables were
   * true.
   */
  record Result(Tally tally, Costs costs, Duration settling) {}

  /**
   * Runs one contender.
   *
   * @throws RunFailed if an order fails or the books do not balance
   */
  Result run(Contender.Named named, int pool, Duration warmUp, Duration window) {
    Database database = market.open(postgres, workload);
    try {
      Tally tally;
      Costs before;
      boolean recorded;
      Duration settling;
      try (Floor floor = new Floor(database, workload, pool, warmUp.plus(window));
          Contender contender = named.starter().start(floor)) {
        // Otherwise the cost of writing out the new database might fall within the window.
        database.execute("checkpoint");
        before = Costs.now(postgres);
        tally = new Load(contender, workload, warmUp, window).run();
        long ended = System.nanoTime();
        contender.settle();
        settling = Duration.ofNanos(System.nanoTime() - ended);
        contender.verify();
        recorded = contender.recordsSales();
      }
      audit(database, tally.committed(), recorded);
      return new Result(tally, Costs.now(postgres).since(before), settling);
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new RunFailed(
          named.name() + " failed. " + (e instanceof RunFailed ? e.getMessage() : e), e);
    } finally {
      drop(database);
    }
  }

  void audit(Database database, long committed, boolean recorded) {
    List<String> faults = new ArrayList<>(market.audit(database, workload, committed, recorded));
    Market.expect(
        faults,
        database,
        "transactions left prepared",
        0,
        "pg_prepared_xacts where database = current_database()");
    if (!faults.isEmpty()) {
      throw new RunFailed("The books do not balance: " + String.join("; ", faults) + ".");
    }
  }

  /** So that vacuuming it or writing it out cannot slow the next contender. */
  private static void drop(Database database) {
    database
        .strings(
            "select quote_literal(gid) from pg_prepared_xacts where database = current_database()")
        .forEach(gid -> database.execute("rollback prepared " + gid));
    new Database(database.port(), "postgres")
        .execute("drop database " + database.name() + " with (force)");
  }

  /** What a reader needs beside the figures. */
  String conditions() {
    return "%s clients, %s ms of work, %s foreign key; %s"
        .formatted(
            workload.clients(),
            workload.work().toMillis(),
            workload.foreignKey() ? "a" : "no",
            platform(postgres));
  }

  /** The server, with its settings as it reports them, and the JVM. */
  static String platform(Postgres postgres) {
    String server =
        new Database(postgres.port(), "postgres")
            .strings(
                """
                select format('PostgreSQL %s, fsync %s, synchronous_commit %s',
                              current_setting('server_version'), current_setting('fsync'),
                              current_setting('synchronous_commit'))
                """)
            .get(0);
    return "%s; Java %s, %s, %s cores"
        .formatted(
            server,
            System.getProperty("java.version"),
            QuickJit.describe(),
            Runtime.getRuntime().availableProcessors());
  }
}
