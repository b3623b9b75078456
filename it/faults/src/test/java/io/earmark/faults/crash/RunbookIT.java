package io.earmark.faults.crash;

import static io.earmark.faults.crash.Books.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Runbook;
import io.earmark.testkit.Runbook.Branch;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The procedures of docs/runbook.md, by its own commands. */
class RunbookIT {

  private final Books books = new Books(Postgres.shared());
  private final Database database = books.databases().get(0);
  private final Runbook operator = new Runbook(database);
  private final Seller seller = new Seller("lost", books, 6);

  RunbookIT() throws Exception {}

  @AfterEach
  void stopSelling() {
    seller.close();
  }

  @Test
  void withoutTheLogAnOperatorWorksOutWhichHalvesToCommit() throws Exception {
    Drill drill = new Drill(books, seller.start());
    List<Stop> stops = new ArrayList<>();
    for (Point point : List.of(Point.AFTER_PREPARE, Point.ORDER_COMMITTED, Point.STOCK_COMMITTED)) {
      stops.add(drill.stopAnOrderWithAnId(point));
    }
    Stop unvoted = drill.stopAnOrderWithAnId(Point.BEFORE_PREPARE);
    while (!operator.inDoubt(unvoted.global()).containsKey("postgres")) {
      seller.go(Point.BEFORE_PREPARE);
      books.answerTo(unvoted.order());
      unvoted = drill.stopAnOrderWithAnId(Point.BEFORE_PREPARE);
    }
    stops.add(unvoted);
    seller.pause();
    seller.kill();

    assertThat(operator.inDoubt()).hasSize(4).allMatch(each -> each.global().endsWith("6c6f7374"));
    for (Branch branch : operator.inDoubt()) {
      boolean ofEarmark = branch.resource().equals("earmark");
      boolean begun =
          ofEarmark
              ? books.has(operator.requestOf(branch))
              : operator.hasItsStock(
                  branch,
                  id -> !books.has(id),
                  id -> "insert into sale values ('" + id + "', 'mug', 1)");
      operator.decide(branch.global(), begun ? "commit" : "rollback");
      if (ofEarmark) {
        operator.earmark("tx forget", "ID", branch.name());
      }
    }

    try (Seller other = new Seller("other", books, 7).start()) {
      other.pause();
      books.audit();
    }
    assertThat(stops).allMatch(stop -> books.has(stop.order()) == stop.isDecided());
  }

  @Test
  void stockThatWasForcedAgainstTheLogIsPutRight() throws Exception {
    Stop stop = seller.start().stopAt(Point.AFTER_DECISION);
    seller.pause();
    seller.kill();
    String id = operator.inDoubt(stop.global()).get("earmark").name();
    String claim = " from earmark.claim where owner = '" + id + "'";
    String code = database.strings("select key" + claim).get(0);
    String amount = database.strings("select net" + claim).get(0);
    assertThat(operator.earmark("tx show", "ID", id)).contains("prepared", code, amount);
    operator.earmark("tx rollback", "ID", id);

    seller.start().pause();

    await("the order").until(() -> books.has(stop.order()));
    await("Narayana's warning").until(() -> seller.messages().contains("XA_HEURRB"));
    assertThat(operator.earmark("tx list")).containsPattern(id.substring(0, 8) + ".*rolled_back");
    operator.earmark(
        "item adjust", "COLUMN", Books.STOCK, "KEY", code, "AMOUNT", amount, "REQUEST", id);
    operator.earmark("tx forget", "ID", id);
    books.audit();
  }

  @Test
  void aChangeThatIsLockedOutAndThenRejectedIsFoundAndTerminated() throws Exception {
    database.execute(
        """
        begin;
        select from product where code = 'mug' for no key update;
        prepare transaction 'locker'""");
    operator.earmark(
        "item adjust", "COLUMN", Books.STOCK, "KEY", "mug", "AMOUNT", "-2", "REQUEST", "sale");
    String id = database.strings("select owner from earmark.version").get(0);
    assertThat(operator.earmark("tx list --state committed")).contains(id.substring(0, 8));
    assertThat(operator.sql("select distinct l.pid", "TABLE", "product"))
        .containsExactly(List.of("null", "null", "locker"));

    database.execute("rollback prepared 'locker'");
    database.execute("alter table product add constraint odd check (code <> 'mug') not valid");
    assertThat(operator.attempt("tx terminate", "ID", id).status()).isOne();
    assertThat(operator.earmark("tx show", "ID", id)).contains("violates check constraint");
    assertThat(operator.attempt("verify").output()).contains("stuck");

    database.execute("alter table product drop constraint odd");
    operator.earmark("tx terminate", "ID", id);
    assertThat(database.number("select at_first - stock from product where code = 'mug'"))
        .isEqualTo(2);
    operator.earmark("verify");
  }
}
