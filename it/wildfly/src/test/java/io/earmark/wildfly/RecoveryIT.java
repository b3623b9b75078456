package io.earmark.wildfly;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * WildFly gets SIGKILL while orders for 3 of 10 are between prepare and commit. The short form
 * hurries Narayana's scans, and the soak waits as long as a user would.
 */
@Tag("soak")
class RecoveryIT {

  private static final String UNSOLD = "orders=0 stock=10";
  private static final String SOLD = "orders=1 stock=7";
  private static final String HURRY =
      """
      recovery.period=1
      RecoveryEnvironmentBean.recoveryBackoffPeriod=1
      JTAEnvironmentBean.orphanSafetyInterval=1000""";

  private final Database database = Shop.install(Postgres.shared().createDatabase());

  @Test
  void narayanaFinishesWhatAnOutageAndThenAKillLeaveInDoubt() throws IOException {
    try (WildFly wildfly = start("killed")) {
      commitDuringAnOutage(wildfly);

      killWithTwoOrdersInDoubt(wildfly, "own");
      assertThat(branches()).isEqualTo("earmark=2 postgres=2");
      wildfly.files().delete("deployments/shop.war");
      wildfly.start();

      assertRecovers(wildfly, "own", "earmark=0 postgres=0");
      assertThat(wildfly.serves("shop")).as("recovery needs no application").isFalse();
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
  void aServerLeavesThePreparedBranchesOfAnotherAlone() throws IOException {
    try (WildFly one = start("one");
        WildFly other = start("other")) {
      killWithTwoOrdersInDoubt(other, "other");
      killWithTwoOrdersInDoubt(one, "one");
      assertThat(branches()).isEqualTo("earmark=4 postgres=4");

      // The scans that end its own undecided order see the other's too, which are older.
      one.start();
      assertRecovers(one, "one", "earmark=2 postgres=2");

      other.start();
      assertRecovers(other, "other", "earmark=0 postgres=0");
    }
  }

  private WildFly start(String name) {
    String delays = Boolean.getBoolean("earmark.soak") ? "" : HURRY;
    WildFly wildfly = new WildFly(name, database, "tests.tripwires=true", delays);
    wildfly.add(
        ShrinkWrap.createFromZipFile(WebArchive.class, Shop.WAR.toFile())
            .addClass(WiredOrder.class),
        "shop.war");
    wildfly.start();
    return wildfly;
  }

  /** Neither Earmark nor JDBC can reach the database when told to commit. */
  private void commitDuringAnOutage(WildFly wildfly) {
    Database admin = new Database(database.port(), "postgres");
    orderUpTo(wildfly, Point.AFTER_DECISION, "outage");
    admin.execute("alter database " + database.name() + " allow_connections false");
    try {
      admin.execute(
          "select pg_terminate_backend(pid, 10000) from pg_stat_activity where datname = '%s'"
              .formatted(database.name()));
      gate(wildfly).open(Point.AFTER_DECISION);
      wildfly.awaitLog("ARJUNA016036.*XAER_RMFAIL", 2);
    } finally {
      admin.execute("alter database " + database.name() + " allow_connections true");
    }
    eventually(
        () -> {
          assertThat(books("outage")).isEqualTo(SOLD);
          assertThat(decisions(wildfly)).isEmpty();
        });
  }

  private void killWithTwoOrdersInDoubt(WildFly wildfly, String prefix) throws IOException {
    orderUpTo(wildfly, Point.AFTER_DECISION, prefix + "-decided");
    orderUpTo(wildfly, Point.BEFORE_DECISION, prefix + "-undecided");

    wildfly.kill();

    assertThat(books(prefix + "-decided")).isEqualTo(UNSOLD);
    assertThat(books(prefix + "-undecided")).isEqualTo(UNSOLD);
    assertThat(decisions(wildfly)).hasSize(1);
  }

  private void assertRecovers(WildFly wildfly, String prefix, String branchesLeft) {
    eventually(
        () -> {
          assertThat(books(prefix + "-decided")).isEqualTo(SOLD);
          assertThat(books(prefix + "-undecided")).isEqualTo(UNSOLD);
          assertThat(branches()).isEqualTo(branchesLeft);
          assertThat(decisions(wildfly)).isEmpty();
          // A guard refuses this while anything is held.
          database.execute(
              "begin; update product set stock = 0 where code like '%s-%%'; rollback"
                  .formatted(prefix));
        });
  }

  private void orderUpTo(WildFly wildfly, Point point, String code) {
    database.execute("insert into product values ('" + code + "', '', 10)");
    Shop shop = new Shop(wildfly);
    HttpRequest.Builder order =
        shop.request("wired?code=" + code).POST(HttpRequest.BodyPublishers.noBody());
    gate(wildfly).arm(point);
    FutureTask<?> reply = new FutureTask<>(() -> shop.send(order));
    new Thread(reply).start();
    eventually(
        () -> assertThat(reply.isDone() || gate(wildfly).stopped(point).isPresent()).isTrue());
    assertThat(reply).as("the order has stopped at %s", point).isNotDone();
  }

  private static Gate gate(WildFly wildfly) {
    return new Gate(wildfly.files().path());
  }

  private String books(String code) {
    return database
        .strings(
            """
            select format('orders=%%s stock=%%s',
              (select count(*) from order_line where code = '%1$s'), stock)
            from product where code = '%1$s'"""
                .formatted(code))
        .get(0);
  }

  /** How many are prepared. */
  private String branches() {
    return database
        .strings(
            """
            select format('earmark=%s postgres=%s',
              (select count(*) from earmark.owner where state = 'prepared'),
              (select count(*) from pg_prepared_xacts where database = current_database()))""")
        .get(0);
  }

  /** Narayana's log has a file for each decision to commit that is not yet carried out. */
  private static List<Path> decisions(WildFly wildfly) throws IOException {
    try (Stream<Path> files = Files.walk(wildfly.files().path().resolve("data/tx-object-store"))) {
      return files.filter(file -> file.getParent().endsWith("AtomicAction")).toList();
    }
  }

  private static void eventually(ThrowingRunnable assertion) {
    await().atMost(Duration.ofMinutes(3)).ignoreExceptions().untilAsserted(assertion);
  }
}
