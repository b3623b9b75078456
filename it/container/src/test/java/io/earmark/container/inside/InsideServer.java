package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Earmark;
import io.earmark.Escrow;
import io.earmark.liberty.Project;
import jakarta.inject.Inject;
import jakarta.transaction.Status;
import jakarta.transaction.UserTransaction;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.assertj.core.api.Assertions;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.hamcrest.Matcher;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.arquillian.junit5.container.annotation.ArquillianTest;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** What the tests that run inside the server share. Each test has products of its own. */
@ArquillianTest
abstract class InsideServer {

  @Inject Earmark earmark;
  @Inject Transactions container;
  @Inject UserTransaction transaction;
  @Inject Resources resources;

  Escrow stock;

  /** The application's connection, which is part of the thread's transaction. */
  Sql jdbc;

  /** Another program's connection. */
  Sql outside;

  @Deployment
  static WebArchive application() throws ClassNotFoundException {
    WebArchive war =
        ShrinkWrap.create(WebArchive.class)
            .addPackage(InsideServer.class.getPackage())
            .addAsResource("inside/persistence.xml", "META-INF/persistence.xml")
            .addAsWebInfResource("inside/ibm-ejb-jar-ext.xml", "ibm-ejb-jar-ext.xml")
            .addAsWebInfResource("inside/beans.xml", "beans.xml");
    Class<?> producer = Class.forName("io.earmark.cdi.internal.EarmarkProducer");
    for (Class<?> library : List.of(producer, Assertions.class, Awaitility.class, Matcher.class)) {
      war.addAsLibrary(Project.jarOf(library).toFile());
    }
    return war;
  }

  @BeforeEach
  void connect() {
    stock = earmark.escrow("product.stock");
    jdbc = new Sql(resources.shop);
    outside = new Sql(resources.outside);
  }

  @AfterEach
  void nothingIsLeftOpen() throws Exception {
    if (transaction.getStatus() != Status.STATUS_NO_TRANSACTION) {
      transaction.rollback();
    }
    String open =
        """
        select concat((select count(*) from earmark.claim), ' claims, ',
          (select count(*) from earmark.version where terminated_at is null), ' unterminated, ',
          (select count(*) from pg_prepared_xacts where database = current_database()), ' prepared')
        """;
    eventually(
        () -> assertThat(outside.run(open)).isEqualTo("0 claims, 0 unterminated, 0 prepared"));
  }

  static boolean onLiberty() {
    return System.getProperty("wlp.install.dir") != null;
  }

  static String newCode() {
    return UUID.randomUUID().toString();
  }

  /** A new product with this much in stock. */
  String product(int opening) throws SQLException {
    String code = newCode();
    outside.run("insert into product values (?, 'mug', ?)", code, opening);
    return code;
  }

  Rival rival() {
    return new Rival(resources.threads, transaction);
  }

  int available(String code) {
    return stock.read(code).available().intValueExact();
  }

  /** Waits for every committed change to reach the row, and checks what plain SQL sees. */
  void assertStock(String code, int expected) {
    eventually(
        () -> {
          assertThat(
                  outside.run("select count(*) from earmark.version where terminated_at is null"))
              .isEqualTo("0");
          assertThat(outside.run("select stock from product where code = ?", code))
              .isEqualTo(String.valueOf(expected));
        });
  }

  static void eventually(ThrowingRunnable assertion) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(assertion);
  }
}
