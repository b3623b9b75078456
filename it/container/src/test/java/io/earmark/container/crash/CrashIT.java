package io.earmark.container.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.container.Fixtures;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.FutureTask;
import org.awaitility.core.ThrowingRunnable;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An order for 3 of 10 is stopped at an exact point, and then something dies. */
class CrashIT {

  private static final String IN_DOUBT = "orders=0 stock=10 earmark=prepared postgres=1";
  private static final String ROLLED_BACK = "orders=0 stock=10 earmark= postgres=0";
  private static final String COMMITTED = "orders=1 stock=7 earmark= postgres=0";

  private static Database database;
  private static Liberty liberty;
  private static Shop shop;
  private static int products;

  private final String code = "P" + ++products;

  @BeforeAll
  static void startLiberty() {
    database = Shop.install(Postgres.shared().createDatabase());
    liberty = new Liberty("crash", database);
    shop = new Shop(liberty);
    Fixtures.dropIn(liberty, "crash/server.xml");
    Fixtures.export(
        liberty,
        ShrinkWrap.create(JavaArchive.class).addClasses(Tripwire.class, Point.class),
        "lib/tripwire.jar");
    deploy();
    liberty.start();
  }

  @AfterAll
  static void stopLiberty() {
    liberty.close();
  }

  @BeforeEach
  void stockAProduct() {
    database.execute("insert into product values ('" + code + "', 'mug', 10)");
  }

  @Test
  void killedBeforeTheDecisionIsLoggedBothRollBack() {
    orderUpTo(Point.BEFORE_DECISION, 120);
    killAt(Point.BEFORE_DECISION);
    assertThat(state()).isEqualTo(IN_DOUBT);

    liberty.start();

    eventually(() -> assertThat(state()).isEqualTo(ROLLED_BACK));
  }

  @Test
  void killedAfterTheDecisionIsLoggedBothCommit() {
    orderUpTo(Point.AFTER_DECISION, 120);
    killAt(Point.AFTER_DECISION);
    assertThat(state()).isEqualTo(IN_DOUBT);

    liberty.start();

    eventually(() -> assertThat(state()).isEqualTo(COMMITTED));
  }

  @Test
  void recoveryNeedsNoApplication() {
    orderUpTo(Point.AFTER_DECISION, 120);
    killAt(Point.AFTER_DECISION);
    liberty.files().delete(Shop.LOCATION);
    try {
      liberty.start();

      eventually(() -> assertThat(state()).isEqualTo(COMMITTED));
      assertThat(liberty.count(Shop.STARTED)).isZero();
    } finally {
      deploy();
    }
  }

  @Test
  void holdsOfADeadServerAreFreeAtTheirTransactionsTimeOut() {
    String takeAll = "update product set stock = stock - 10 where code = '" + code + "'";
    orderUpTo(Point.BEFORE_PREPARE, 15);
    assertThatThrownBy(() -> database.execute(takeAll)).hasMessageContaining("EM-104");
    assertThat(
            database.number("select count(*) from earmark.owner where deadline <= now() + '15 s'"))
        .as("the hold has the transaction's time-out, not the adapter's default")
        .isOne();

    killAt(Point.BEFORE_PREPARE);

    try {
      await()
          .atMost(Duration.ofSeconds(30))
          .ignoreExceptions()
          .untilAsserted(() -> database.execute(takeAll));
    } finally {
      liberty.start();
    }
    eventually(() -> assertThat(state()).isEqualTo("orders=0 stock=0 earmark= postgres=0"));
  }

  @Test
  void aCommitThatCannotReachTheDatabaseIsRetriedUntilItDoes() {
    Database admin = new Database(database.port(), "postgres");
    orderUpTo(Point.AFTER_DECISION, 120);
    admin.execute("alter database " + database.name() + " allow_connections false");
    try {
      // Only Earmark's: the JDBC driver reports a terminated session in a way that is not retried.
      admin.execute(
          """
          select pg_terminate_backend(pid, 10000) from pg_stat_activity
          where datname = '%s' and application_name = 'earmark'
          """
              .formatted(database.name()));
      liberty.awaitLogAfter(
          () -> liberty.files().delete(Point.AFTER_DECISION.name()), "WTRN0048W.*XAER_RMFAIL");
    } finally {
      admin.execute("alter database " + database.name() + " allow_connections true");
    }

    eventually(() -> assertThat(state()).isEqualTo(COMMITTED));
  }

  @Test
  void aBranchThatAnOperatorForcedIsReportedAndDoesNotBlockTheRestart() {
    orderUpTo(Point.AFTER_DECISION, 120);
    killAt(Point.AFTER_DECISION);
    UUID branch =
        UUID.fromString(
            database.strings("select id from earmark.owner where state = 'prepared'").get(0));
    try (Engine operator =
        Engine.start(new PostgresStore(database::dataSource, Settings.DEFAULT), Settings.DEFAULT)) {
      assertThat(operator.end(Verb.FORCE_ROLLBACK, branch)).isEqualTo(Verdict.DONE);
    }

    liberty.start();

    liberty.awaitLog("WTRN0075W.*heuristic", 1);
    // The books now disagree, as the operator chose, and Liberty has had the branch forgotten.
    eventually(() -> assertThat(state()).isEqualTo("orders=1 stock=10 earmark= postgres=0"));
  }

  private static void deploy() {
    Fixtures.export(
        liberty,
        ShrinkWrap.createFromZipFile(WebArchive.class, Shop.WAR.toFile())
            .addClasses(WiredCheckout.class, Point.class),
        Shop.LOCATION);
  }

  private void orderUpTo(Point point, int timeoutSeconds) {
    liberty.awaitLog(Shop.STARTED, 1);
    liberty.files().write(point.name(), "");
    HttpRequest.Builder order =
        shop.request("wired?code=" + code + "&timeout=" + timeoutSeconds)
            .POST(HttpRequest.BodyPublishers.noBody());
    // No answer is expected: the server dies first.
    liberty.awaitLogAfter(
        () -> new Thread(new FutureTask<>(() -> shop.send(order))).start(), point.reached());
  }

  private static void killAt(Point point) {
    liberty.kill();
    liberty.files().delete(point.name());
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
