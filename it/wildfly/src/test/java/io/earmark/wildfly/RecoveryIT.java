package io.earmark.wildfly;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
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

/** WildFly gets SIGKILL while orders for 3 of 10 are between prepare and commit. */
class RecoveryIT {

  private static final String IN_DOUBT = "orders=0 stock=10";
  private static final String ROLLED_BACK = "orders=0 stock=10";
  private static final String COMMITTED = "orders=1 stock=7";

  private final Database database = Shop.install(Postgres.shared().createDatabase());

  @Test
  @Tag("soak")
  void narayanaCommitsWhatItHadDecidedAndRollsBackTheRestWithNoApplication() throws IOException {
    try (WildFly wildfly = server("killed", Boolean.getBoolean("earmark.soak"))) {
      killWithTwoOrdersInDoubt(wildfly);
      wildfly.files().delete("deployments/shop.war");

      wildfly.start();

      assertRecovers(wildfly);
      assertThat(wildfly.serves("shop")).isFalse();
    }
  }

  private WildFly server(String name, boolean shippedDelays) {
    String hurry =
        """
        recovery.period=1
        RecoveryEnvironmentBean.recoveryBackoffPeriod=1
        JTAEnvironmentBean.orphanSafetyInterval=1000""";
    return new WildFly(name, database, "tests.tripwires=true", shippedDelays ? "" : hurry);
  }

  private void killWithTwoOrdersInDoubt(WildFly wildfly) throws IOException {
    database.execute("insert into product values ('decided', '', 10), ('undecided', '', 10)");
    wildfly.add(
        ShrinkWrap.createFromZipFile(WebArchive.class, Shop.WAR.toFile())
            .addClass(WiredOrder.class),
        "shop.war");
    wildfly.start();
    orderUpTo(wildfly, "AFTER_DECISION", "decided");
    orderUpTo(wildfly, "BEFORE_DECISION", "undecided");

    wildfly.kill();

    wildfly.files().delete("AFTER_DECISION");
    wildfly.files().delete("BEFORE_DECISION");
    assertInDoubt(wildfly);
  }

  private void assertInDoubt(WildFly wildfly) throws IOException {
    assertThat(List.of(books("decided"), books("undecided"))).containsOnly(IN_DOUBT);
    assertThat(branches()).isEqualTo("earmark=prepared,prepared postgres=2");
    assertThat(decisions(wildfly)).hasSize(1);
  }

  private void assertRecovers(WildFly wildfly) {
    eventually(
        () -> {
          assertThat(books("decided")).isEqualTo(COMMITTED);
          assertThat(books("undecided")).isEqualTo(ROLLED_BACK);
          assertThat(branches()).isEqualTo("earmark= postgres=0");
          assertThat(decisions(wildfly)).isEmpty();
        });
    // A guard would refuse this if anything were still held.
    database.execute("update product set stock = 0");
  }

  private static void orderUpTo(WildFly wildfly, String point, String code) {
    Shop shop = new Shop(wildfly);
    wildfly.files().write(point, "");
    HttpRequest.Builder order =
        shop.request("wired?code=" + code).POST(HttpRequest.BodyPublishers.noBody());
    // No answer is expected: the server dies first.
    wildfly.awaitLogAfter(
        () -> new Thread(new FutureTask<>(() -> shop.send(order))).start(), "Stopped at " + point);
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

  private String branches() {
    return database
        .strings(
            """
            select format('earmark=%s postgres=%s',
              (select string_agg(state::text, ',') from earmark.owner),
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
