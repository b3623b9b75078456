package io.earmark.bench;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.Earmark;
import io.earmark.Escrow;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;

/** The real connector beside PostgreSQL's XA connection, all clients on one product. */
final class EarmarkXa implements Contender {

  private static final int ENGINE_CONNECTIONS = 6;
  private static final Duration SETTLE_WAIT = Duration.ofSeconds(30);
  private static final String UNSETTLED =
      """
      select (select count(*) from earmark.claim)
           + (select count(*) from earmark.version where terminated_at is null)
      """;

  private final Database database;
  private final Workload workload;
  private final Narayana narayana;
  private final HikariDataSource pool = new HikariDataSource();
  private final EmbeddedEarmark adapter;
  private final Earmark earmark;

  EarmarkXa(Database database, Workload workload) throws Exception {
    this.database = database;
    this.workload = workload;
    Schema.install(database.dataSource());
    database.execute("select * from earmark.add_column('product.stock', min => '0')");
    pool.setDataSource(database.dataSource());
    pool.setMaximumPoolSize(ENGINE_CONNECTIONS);
    narayana = Narayana.start();
    try {
      adapter = EmbeddedEarmark.start(pool, narayana.transactions(), narayana.registry());
    } catch (RuntimeException e) {
      try (narayana;
          pool) {
        throw e;
      }
    }
    earmark = adapter.factory().open();
  }

  @Override
  public Client connect(int client) throws SQLException {
    Till till = new Till(database);
    Escrow stock = earmark.escrow("product.stock");
    Order steps =
        () -> {
          stock.take(Shop.HOT_PRODUCT, 1);
          workload.doWork();
          till.record(Shop.HOT_PRODUCT);
        };
    return new Client(till, narayana.inTransaction(steps, till.xaResource()));
  }

  @Override
  public void settle() throws InterruptedException {
    long deadline = System.nanoTime() + SETTLE_WAIT.toNanos();
    for (long left = database.number(UNSETTLED); left > 0; left = database.number(UNSETTLED)) {
      if (System.nanoTime() - deadline > 0) {
        throw new RunFailed(
            "%s claims and versions were still open %s s after the last commit."
                .formatted(left, SETTLE_WAIT.toSeconds()));
      }
      Thread.sleep(50);
    }
  }

  @Override
  public void close() throws IOException {
    try (narayana;
        pool;
        adapter) {
      earmark.close();
    }
  }
}
