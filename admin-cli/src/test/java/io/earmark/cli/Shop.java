package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.BiStateCalls;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.postgresql.ds.PGSimpleDataSource;

/** A fresh database in which product.stock is governed, with 10 each of A and B, and seats. */
final class Shop implements BeforeEachCallback, AfterEachCallback {

  private final List<AutoCloseable> opened = new ArrayList<>();
  private Engine server;
  Database db;

  @Override
  public void beforeEach(ExtensionContext context) {
    db = Postgres.shared().copyOf("shop", Shop::install);
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    for (AutoCloseable resource : opened) {
      resource.close();
    }
    stopServer();
  }

  private static void install(Database template) {
    Schema.install(template.dataSource());
    template.execute(
        """
          create table product (code text primary key, name text, stock integer);
          create table seat (line integer, place text, buyer text, primary key (line, place));
          insert into seat values (4, 'A', null), (4, 'B', null), (5, 'A', 'ann');
          insert into product values ('A', 'apple', 10), ('B', 'bean', 10);
          select earmark.add_column('product.stock', min => '0');
          create role shop_run login; create role shop_watch login;
          select earmark.set_access('shop_run', 'run'), earmark.set_access('shop_watch', 'observe')""");
  }

  /** Runs a command line, split at spaces. */
  Run run(String line) {
    return runWords(Run.words(line));
  }

  static boolean onlyReads(String... args) {
    return String.join(" ", args)
        .matches("(?s)(verify|query|\\w+ (list|show|history|subscriptions))( .*)?");
  }

  /** Each command runs as the least role that should do for it. */
  Run runWords(String... args) {
    boolean runs = args[0].matches("item|quota|tx|outbox");
    String role = onlyReads(args) ? "shop_watch" : runs ? "shop_run" : "postgres";
    return Run.of(
        Map.of("EARMARK_DB", db.url().replace("user=postgres", "user=" + role)), null, args);
  }

  /** Runs a command line that must succeed, in JSON. */
  Run json(String line) {
    return run(line + " --format json").succeeds();
  }

  /** Grants a quota for ten minutes, and returns its id. */
  String quota(String holder, String ranges) {
    return json("quota grant --for 10m --holder " + holder + " " + ranges).text("id");
  }

  /** Grants a lease for an hour, and returns its id. */
  String lease(String holder, String reservations) {
    return json("lease grant --for 1h --holder " + holder + " " + reservations).text("id");
  }

  String available(String code) {
    return json("item show product.stock " + code).text("available");
  }

  /** Moves the deadline of a quota or lease to now. */
  void expire(String id) {
    db.execute(
        """
        update earmark.owner set deadline = now() where id = '%1$s';
        update earmark.promise set expires_at = now() where id = '%1$s';
        update earmark.claim set due = now() where owner = '%1$s'"""
            .formatted(id));
  }

  Run answering(String answer, String line) {
    return Run.of(Map.of("EARMARK_DB", db.url()), answer, Run.words(line));
  }

  /** An application server's engine. */
  Engine server() {
    if (server == null) {
      PGSimpleDataSource source = db.dataSource();
      source.setUser("shop_run");
      server = Engine.start(new PostgresStore(() -> source, Settings.DEFAULT), Settings.DEFAULT);
    }
    return server;
  }

  /** Leaves the database as it is, with no sweeper to tidy it. */
  void stopServer() {
    if (server != null) {
      server.close();
      server = null;
    }
  }

  Branch holding(String code, long amount) {
    Branch branch = server().begin(null, Duration.ofMinutes(2));
    branch.submit(Request.of(Change.take("product.stock", code, amount))).orThrow();
    return branch;
  }

  Branch prepared(String code, long amount) {
    Branch branch = holding(code, amount);
    assertThat(branch.end(Verb.PREPARE, xid(branch))).isEqualTo(Verdict.DONE);
    return branch;
  }

  /** An active branch that has run these statements on bi-state tables. */
  Branch writing(String... statements) {
    Branch branch = server().begin(null, Duration.ofMinutes(2));
    for (String statement : statements) {
      new BiStateCalls(Scopes.of(branch)).execute(statement);
    }
    return branch;
  }

  /** Likewise, but prepared. Returns its id. */
  String inDoubt(String... statements) {
    Branch branch = writing(statements);
    assertThat(branch.end(Verb.PREPARE, xid(branch))).isEqualTo(Verdict.DONE);
    return branch.id().toString();
  }

  static String xid(Branch branch) {
    return "1:" + branch.id().toString().replace("-", "") + ":01";
  }

  long stored(String code) {
    return db.number("select stock from product where code = '" + code + "'");
  }

  /** A plain SQL transaction that stays open after these statements. */
  Connection open(String sql) throws SQLException {
    Connection connection = db.dataSource().getConnection();
    opened.add(connection);
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    return connection;
  }

  /** Runs SQL as a replica or a restore does, with no trigger firing. */
  void pastTheGuards(String sql) {
    db.execute("set session_replication_role = replica; " + sql);
  }

  /** Gives the table a trigger that refuses every change to the stock. */
  void freeze() {
    db.execute(
        """
        create function frozen() returns trigger language plpgsql as $$ begin raise 'stocktaking'; end $$;
        create trigger frozen before update of stock on product for each row execute function frozen()""");
  }
}
