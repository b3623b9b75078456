package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Savepoint;
import io.earmark.internal.engine.Branch;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SavepointTest {
  @RegisterExtension final Shop shop = new Shop();

  @Test
  void whatASavepointCouldReturnToStaysHeldUntilItEnds() {
    shop.stock("A", 5);
    Branch branch = shop.holding("A", 5);
    Savepoint point = branch.savepoint(null);
    branch.submit(add("A", 5)).orThrow();

    assertThat(shop.engine.submit(take("A", 5))).isInstanceOf(Outcome.Refused.class);
    assertThat(branch.read(STOCK, Key.of("A")).available()).isEqualByComparingTo("5");

    point.release();
    shop.engine.submit(take("A", 5)).orThrow();
    assertThat(branch.isReadOnly()).isTrue();
  }

  @Test
  void goingBackUndoesChangesPinsAndRequestIdsSinceAndEndsLaterSavepoints() {
    shop.stock("A", 10);
    shop.stock("B", 10);
    Branch branch = shop.holding("A", 2);
    Savepoint outer = branch.savepoint(null);
    branch.submit(take("A", 3).withId("order")).orThrow();
    Savepoint inner = branch.savepoint(null);
    branch.submit(add("A", 9)).orThrow();
    branch.pin(List.of(Cell.of(STOCK, "B")));

    outer.rollback();

    assertThat(shop.numbers("A").held()).isEqualByComparingTo("2");
    assertThat(shop.numbers("A").incoming()).isZero();
    assertThat(shop.engine.submit(take("B", 1).withId("order")))
        .isInstanceOf(Outcome.Granted.class);
    assertFails(inner::rollback, ErrorCode.WRONG_TRANSACTION, "already");
    inner.release();
    commit(branch);
    shop.awaitStored("A", 8);
    assertThat(shop.db.strings("select request_id from earmark.version where key = 'A'"))
        .containsExactly("null");
  }

  @Test
  void goingBackWaitsForNoItemAndGivesALeaseItsUnitsBack() throws SQLException {
    shop.stock("A", 10);
    LeaseHandle lease = shop.lease("agency", Reservation.escrow(STOCK, "A", 4));
    Branch branch = shop.using(lease);
    branch.submit(take("A", 1)).orThrow();
    Savepoint point = branch.savepoint(null);
    branch.submit(take("A", 5)).orThrow();
    Connection writer = shop.open("update product set stock = 20");

    point.rollback();
    commit(branch);

    assertThat(shop.leases().reservations(lease).get(0).take()).isEqualByComparingTo("3");
    writer.commit();
    shop.awaitStored("A", 19);
    assertThat(shop.available("A")).isEqualTo(16);
  }

  @Test
  void aCommitSpendsOfALeaseOnlyItsNetChangeAndNotWhatASavepointKept() {
    shop.stock("A", 10);
    LeaseHandle lease = shop.lease("agency", Reservation.escrow(STOCK, "A", 5));
    Branch branch = shop.using(lease);
    branch.submit(take("A", 5)).orThrow();
    branch.savepoint(null);
    branch.submit(add("A", 4)).orThrow();

    commit(branch);

    shop.awaitStored("A", 9);
    assertThat(shop.leases().reservations(lease).get(0).take()).isEqualByComparingTo("4");
  }

  @Test
  void aSavepointWithAConnectionAlsoUndoesItsStatementsEvenAfterOneHasFailed() throws SQLException {
    shop.stock("A", 10);
    Branch branch = shop.using(shop.lease("clerk", Reservation.valueChange("product.name", "A")));
    Connection own = shop.open("insert into product values ('N', 'new', 5)");
    Savepoint point = branch.savepoint(own);
    branch.bind(own);
    branch.submit(Request.of(Change.take(STOCK, "A", 1), Change.take(STOCK, "N", 1))).orThrow();
    assertThatThrownBy(() -> run(own, "update product set name = 'lost'; select 1 / 0"))
        .hasMessageContaining("zero");

    point.rollback();

    run(own, "update product set name = name || '!' where code = 'A'");
    own.commit();
    commit(branch);
    assertThat(shop.db.strings("select concat_ws(' ', code, name, stock) from product order by 1"))
        .containsExactly("A thing! 10", "N new 5");
  }

  @Test
  void aSavepointWithoutAConnectionUndoesOnlyEarmarksChangesOnIt() throws SQLException {
    Branch branch = shop.begin();
    Connection own = shop.open("insert into product values ('N', 'new', 5)");
    branch.bind(own);
    Savepoint point = branch.savepoint(null);
    branch.submit(take("N", 2)).orThrow();
    run(own, "update product set name = 'kept'");

    point.rollback();

    own.commit();
    commit(branch);
    assertThat(shop.db.strings("select name || stock from product")).containsExactly("kept5");
  }

  @Test
  void savepointsAreLimitedAndNeedATransaction() {
    Branch branch = shop.begin();
    IntStream.range(0, 100).forEach(n -> branch.savepoint(null));

    assertFails(() -> branch.savepoint(null), ErrorCode.BAD_REQUEST, "at most 100");
    assertFails(() -> shop.engine.savepoint(null), ErrorCode.WRONG_TRANSACTION);
  }

  @Test
  void afterAnyRunOfChangesAndSavepointsTheHoldIsTheRangeThatTheTransactionCanReturnTo() {
    shop.stock("A", 1000);
    Random random = new Random(7);
    Branch branch = shop.begin();
    List<Savepoint> points = new ArrayList<>();
    List<Integer> nets = new ArrayList<>();
    int net = 0;
    for (int move = 0; move < 200; move++) {
      int kind = random.nextInt(points.isEmpty() ? 6 : 8);
      if (kind < 4) {
        int amount = 1 + random.nextInt(9);
        branch.submit(kind < 2 ? take("A", amount) : add("A", amount)).orThrow();
        net += kind < 2 ? -amount : amount;
      } else if (kind < 6) {
        points.add(branch.savepoint(null));
        nets.add(net);
      } else {
        int which = random.nextInt(points.size());
        if (kind == 6) {
          points.get(which).release();
        } else {
          points.get(which).rollback();
          net = nets.get(which);
        }
        points.subList(which, points.size()).clear();
        nets.subList(which, nets.size()).clear();
      }
      IntSummaryStatistics range =
          IntStream.concat(IntStream.of(0, net), nets.stream().mapToInt(n -> n))
              .summaryStatistics();
      Numbers seen = shop.numbers("A");
      assertThat(List.of(-seen.held().intValueExact(), seen.incoming().intValueExact()))
          .as("move %d", move)
          .containsExactly(range.getMin(), range.getMax());
    }
    commit(branch);
    shop.awaitStored("A", 1000 + net);
  }
}
