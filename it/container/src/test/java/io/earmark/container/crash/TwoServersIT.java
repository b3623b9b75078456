package io.earmark.container.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Runbook;
import io.earmark.testkit.Runbook.Branch;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Test;

/** Two Liberty servers sell the same mugs, and one of them dies for good. */
class TwoServersIT {

  private static final int AT_FIRST = 100_000;

  /** Its own, since the tripwires of a server that stays dead stay prepared. */
  private final Postgres postgres = Postgres.start();

  private final Database database = Shop.install(postgres.createDatabase());

  @Test
  void theSurvivorGoesOnAndLeavesTheDeadServersBranchesToAnOperator() throws Exception {
    database.execute("insert into product values ('MUG', 'mug', " + AT_FIRST + ")");
    Runbook operator = new Runbook(database);
    try (postgres;
        WiredShop dead = new WiredShop("dead", database);
        WiredShop survivor = new WiredShop("survivor", database)) {
      CompletableFuture<Void> starting = CompletableFuture.runAsync(dead::start);
      survivor.start();
      starting.join();
      try (Customers ofDead = new Customers("dead", dead.shop);
          Customers ofSurvivor = new Customers("survivor", survivor.shop)) {
        ofDead.awaitMoreSales();
        String paid = dead.orderUpTo(Point.AFTER_DECISION, "paid", "MUG", 120);
        String unpaid = dead.orderUpTo(Point.BEFORE_DECISION, "unpaid", "MUG", 120);
        dead.kill();
        ofDead.leave();
        ofSurvivor.awaitMoreSales();
        List<Branch> left = ofTheSameServer(operator, paid);
        assertThat(operator.inDoubt(paid)).containsOnlyKeys("earmark", "postgres");
        assertThat(operator.inDoubt(unpaid)).containsOnlyKeys("earmark", "postgres");

        makeItRecover(survivor, operator);
        ofSurvivor.awaitMoreSales();
        assertThat(ofTheSameServer(operator, paid)).isEqualTo(left);

        operator.decide(paid, "commit");
        operator.decide(unpaid, "rollback");
        decideTheRest(operator, paid);
        forgetAll(operator, left);

        ofSurvivor.awaitMoreSales();
        ofSurvivor.leave();
        assertThat(database.strings("select invoice from shop_order"))
            .contains("paid", "own")
            .doesNotContain("unpaid")
            .containsAll(ofDead.acknowledged())
            .containsAll(ofSurvivor.acknowledged());
        audit(operator);
      }
    }
  }

  /** Liberty scans when it starts. That it ends a branch of its own shows that it has. */
  private static void makeItRecover(WiredShop server, Runbook operator) throws Exception {
    String own = server.orderUpTo(Point.BEFORE_DECISION, "undecided", "MUG", 120);
    server.orderUpTo(Point.AFTER_DECISION, "own", "MUG", 120);
    server.kill();
    assertThat(operator.inDoubt(own)).containsOnlyKeys("earmark", "postgres");
    server.start();
    patiently().untilAsserted(() -> assertThat(operator.inDoubt(own)).isEmpty());
  }

  /** The kill has caught the other customers' orders wherever they were. */
  private void decideTheRest(Runbook operator, String sibling) throws Exception {
    for (Branch branch : ofTheSameServer(operator, sibling)) {
      int prepared = operator.inDoubt(branch.global()).size();
      boolean begun =
          prepared == 1
              && (branch.resource().equals("earmark")
                  ? hasItsOrder(operator, branch)
                  : operator.hasItsStock(branch, this::isMissing, TwoServersIT::insertOf));
      operator.decide(branch.global(), begun ? "commit" : "rollback");
    }
  }

  private boolean hasItsOrder(Runbook operator, Branch branch) throws Exception {
    return !isMissing(operator.requestOf(branch));
  }

  private boolean isMissing(String request) {
    return database.number("select count(*) from shop_order where invoice = " + invoice(request))
        == 0;
  }

  private static String insertOf(String request) {
    return "insert into shop_order values (" + invoice(request) + ")";
  }

  private static String invoice(String request) {
    return "'" + request.substring("invoice ".length()) + "'";
  }

  private static void forgetAll(Runbook operator, List<Branch> forced) throws Exception {
    for (Branch branch : forced) {
      if (branch.resource().equals("earmark")) {
        operator.earmark("tx forget", "ID", branch.name());
      }
    }
  }

  private void audit(Runbook operator) throws Exception {
    patiently().untilAsserted(() -> assertThat(operator.inDoubt()).isEmpty());
    String accounted = "select stock + (select sum(quantity) from order_line) from product";
    patiently().untilAsserted(() -> assertThat(database.number(accounted)).isEqualTo(AT_FIRST));
    assertThat(database.number("select count(*) from earmark.owner where heuristic")).isZero();
    assertThat(operator.attempt("verify").status()).isZero();
  }

  private static List<Branch> ofTheSameServer(Runbook operator, String global) throws Exception {
    String server = global.substring(global.length() - 40);
    return operator.inDoubt().stream().filter(each -> each.global().endsWith(server)).toList();
  }

  private static ConditionFactory patiently() {
    return await().atMost(Duration.ofMinutes(2));
  }
}
