package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;

/** The procedure that every contender goes through: fresh tables, the load, the audit. */
record Trial(Postgres postgres, Workload workload) {

  /**
   * Runs one contender.
   *
   * @throws RunFailed if an order fails or the books do not balance
   */
  Tally run(String name, Contender.Starter starter, Duration warmUp, Duration window) {
    try (Shop shop = Shop.open(postgres, workload);
        Contender contender = starter.start(shop.database(), workload)) {
      // Otherwise the cost of writing out the new database might fall within the window.
      shop.database().execute("checkpoint");
      Tally tally = new Load(contender, workload, warmUp, window).run();
      contender.settle();
      shop.audit(tally.committed());
      return tally;
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new RunFailed(name + " failed. " + (e instanceof RunFailed ? e.getMessage() : e), e);
    }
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
