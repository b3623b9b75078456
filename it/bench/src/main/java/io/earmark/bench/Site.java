package io.earmark.bench;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.Earmark;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.internal.config.Settings;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Findings;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.function.UnaryOperator;

/** A fresh database with an adapter of its own, so that one side's claims cannot slow another. */
final class Site implements AutoCloseable {

  private static final int ENGINE_CONNECTIONS = 6;
  private static final Duration SETTLE_WAIT = Duration.ofSeconds(30);

  private final Database database;
  private final HikariDataSource pool = new HikariDataSource();
  private final EmbeddedEarmark adapter;
  private final Earmark earmark;

  Site(Postgres postgres, Narayana narayana, String tables) {
    this(postgres, narayana, tables, Settings.DEFAULT.requestTimeout());
  }

  Site(Postgres postgres, Narayana narayana, String tables, Duration requestTimeout) {
    this(install(postgres, tables), narayana, builder -> builder.requestTimeout(requestTimeout));
  }

  /** An adapter on a database that has Earmark's schema. */
  Site(Database database, Narayana narayana, UnaryOperator<EmbeddedEarmark.Builder> settings) {
    this.database = database;
    pool.setDataSource(Wire.counted(database.dataSource()));
    pool.setMaximumPoolSize(ENGINE_CONNECTIONS);
    adapter =
        settings
            .apply(EmbeddedEarmark.builder(pool, narayana.transactions(), narayana.registry()))
            .start();
    earmark = adapter.factory().open();
  }

  private static Database install(Postgres postgres, String tables) {
    Database database = postgres.createDatabase();
    Schema.install(database.dataSource());
    database.execute(tables);
    return database;
  }

  Database database() {
    return database;
  }

  Earmark earmark() {
    return earmark;
  }

  /** Fails the run unless a query gives the number that the clients counted. */
  void expect(long expected, String what, String query) {
    long found = database.number(query);
    if (found != expected) {
      throw new RunFailed(
          "The books do not balance: " + found + " " + what + " instead of " + expected + ".");
    }
  }

  /** Fails the run if {@code earmark verify} would find a fault. */
  void verify() {
    verify(database);
  }

  /** Waits up to half a minute for a count to reach zero. */
  static void settle(Database database, String count) throws InterruptedException {
    long deadline = System.nanoTime() + SETTLE_WAIT.toNanos();
    while (database.number(count) > 0 && System.nanoTime() - deadline < 0) {
      Thread.sleep(20);
    }
  }

  /** Fails the run unless every claim ends, and every change reaches its row. */
  static void finish(Database database) throws InterruptedException {
    String open =
        """
        select (select count(*) from earmark.claim) + (select count(*) from earmark.bi_version)
             + (select count(*) from earmark.version where terminated_at is null)""";
    settle(database, open);
    if (database.number(open) > 0) {
      throw new RunFailed("Claims or versions were still open long after the last commit.");
    }
  }

  static void verify(Database database) {
    try (Admin admin = Admin.connect(database.dataSource())) {
      Findings findings = admin.verify();
      if (findings.faultCount() > 0) {
        throw new RunFailed(
            "verify found " + findings.faultCount() + " faults, first " + findings.faults().get(0));
      }
    }
  }

  @Override
  public void close() {
    try (pool;
        adapter) {
      earmark.close();
    }
  }
}
