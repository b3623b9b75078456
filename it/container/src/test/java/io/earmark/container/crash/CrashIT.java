package io.earmark.container.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.internal.postgres.admin.Admin;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Runbook;
import java.nio.file.Files;
import java.time.Duration;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * What Liberty's own transaction manager makes of a crash. An order for 3 of 10 is stopped at a
 * point, and then something dies. The module it/faults strikes at all the points, under load.
 */
class CrashIT {

  private static final String IN_DOUBT = "orders=0 stock=10 earmark=prepared postgres=1";
  private static final String ROLLED_BACK = "orders=0 stock=10 earmark= postgres=0";
  private static final String COMMITTED = "orders=1 stock=7 earmark= postgres=0";

  private static Database database;
  private static Liberty liberty;
  private static WiredShop server;
  private static int products;

  private final String code = "P" + ++products;

  @BeforeAll
  static void startLiberty() {
    database = Shop.install(Postgres.shared().createDatabase());
    server = new WiredShop("crash", database);
    liberty = server.liberty;
  }

  @AfterAll
  static void stopLiberty() {
    liberty.close();
  }

  @BeforeEach
  void stockAProduct() {
    if (!liberty.isRunning()) {
      server.start();
    }
    database.execute("insert into product values ('" + code + "', 'mug', 10)");
  }

  @AfterEach
  void verifyFindsNoFault() {
    try (Admin admin = Admin.connect(database.dataSource())) {
      assertThat(admin.verify().faults()).isEmpty();
    }
  }

  @Test
  @Tag("soak")
  @EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
  void killedBeforeTheDecisionIsLoggedBothRollBack() {
    orderUpTo(Point.BEFORE_DECISION, 120);
    server.kill();
    assertThat(state()).isEqualTo(IN_DOUBT);

    server.start();

    eventually(() -> assertThat(state()).isEqualTo(ROLLED_BACK));
  }

  @Test
  void killedAfterItAStandInWithTheLogAndNoApplicationCommitsBoth() throws Exception {
    orderUpTo(Point.AFTER_DECISION, 120);
    server.kill();
    assertThat(state()).isEqualTo(IN_DOUBT);
    try (WiredShop standIn = new WiredShop("stand-in", database)) {
      standIn.liberty.files().delete(Shop.LOCATION);
      Files.move(
          liberty.files().path().resolve("tranlog"),
          standIn.liberty.files().path().resolve("tranlog"));

      standIn.liberty.start();

      eventually(() -> assertThat(state()).isEqualTo(COMMITTED));
      assertThat(standIn.liberty.count(Shop.STARTED)).isZero();
    }
  }

  @Test
  @Tag("soak")
  @EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
  void holdsOfADeadServerAreFreeAtTheirTransactionsTimeOut() {
    String takeAll = "update product set stock = stock - 10 where code = '" + code + "'";
    orderUpTo(Point.BEFORE_PREPARE, 15);
    assertThatThrownBy(() -> database.execute(takeAll)).hasMessageContaining("EM-104");
    assertThat(
            database.number("select count(*) from earmark.owner where deadline <= now() + '15 s'"))
        .as("the hold has the transaction's time-out, not the adapter's default")
        .isOne();

    server.kill();

    await()
        .atMost(Duration.ofSeconds(30))
        .ignoreExceptions()
        .untilAsserted(() -> database.execute(takeAll));
    server.start();
    eventually(() -> assertThat(state()).isEqualTo("orders=0 stock=0 earmark= postgres=0"));
  }

  @Test
  void aCommitWhoseSessionsWereEndedIsRetriedUntilBothHaveCommitted() {
    Database admin = new Database(database.port(), "postgres");
    orderUpTo(Point.AFTER_DECISION, 120);
    admin.execute("alter database " + database.name() + " allow_connections false");
    try {
      // As in an ordinary restart, each session is told that it is being ended.
      admin.execute(
          "select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = '%s'"
              .formatted(database.name()));
      liberty.awaitLogAfter(() -> server.gate.open(Point.AFTER_DECISION), "WTRN0048W.*XAER_RMFAIL");
    } finally {
      admin.execute("alter database " + database.name() + " allow_connections true");
    }

    eventually(() -> assertThat(state()).isEqualTo(COMMITTED));
  }

  @Test
  @Tag("soak")
  @EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
  void aBranchThatAnOperatorForcedIsReportedAndDoesNotBlockTheRestart() throws Exception {
    String global = orderUpTo(Point.AFTER_DECISION, 120);
    server.kill();
    Runbook operator = new Runbook(database);
    operator.earmark("tx rollback", "ID", operator.inDoubt(global).get("earmark").name());

    server.start();

    liberty.awaitLog("WTRN0075W.*heuristic", 1);
    // The books now disagree, as the operator chose, and Liberty has had the branch forgotten.
    eventually(() -> assertThat(state()).isEqualTo("orders=1 stock=10 earmark= postgres=0"));
  }

  private String orderUpTo(Point point, int timeoutSeconds) {
    return server.orderUpTo(point, code, code, timeoutSeconds);
  }

  /**
   * The order, the stock, Earmark's open branches and PostgreSQL's prepared ones, at one moment.
   */
  private String state() {
    return database
        .strings(
            """
            select format('orders=%%s stock=%%s earmark=%%s postgres=%%s',
              (select count(*) from order_line where code = '%1$s'),
              (select stock from product where code = '%1$s'),
              (select string_agg(state::text, ',') from earmark.owner where state <> 'expired'),
              (select count(*) from pg_prepared_xacts where database = current_database()))
            """
                .formatted(code))
        .get(0);
  }

  private static void eventually(ThrowingRunnable assertion) {
    await().atMost(Duration.ofSeconds(90)).untilAsserted(assertion);
  }
}
