package io.earmark.faults.crash;

import static io.earmark.faults.crash.Drill.everyOrderPointAnd;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import java.util.List;
import org.junit.jupiter.api.Test;

class KillTest {

  @Test
  void aServerKilledAtEveryPointAndAgainInItsRecoveryLosesNothing() throws Exception {
    Books books = new Books(Postgres.shared(), Postgres.shared());
    try (Seller seller = new Seller("killed", books, 1).start()) {
      Drill drill = new Drill(books, seller);

      drill.killTwice(everyOrderPointAnd(Point.IN_BATCH));
      drill.kill(List.of(Point.UNTERMINATED, Point.TERMINATING));

      drill.audit();
      assertThat(drill.recovered()).isGreaterThanOrEqualTo(Drill.ORDER_POINTS.size());
    }
  }

  @Test
  void theAuditNoticesEachKindOfLoss() {
    Books lostOrder = new Books(Postgres.shared());
    lostOrder.note("sold", "1");
    assertThatThrownBy(lostOrder::audit).hasMessageContaining("sold, and lost");

    Books lostPromise = new Books(Postgres.shared());
    lostPromise.note("promised", "1");
    assertThatThrownBy(lostPromise::audit).hasMessageContaining("promised, and lost");

    Books lostTake = new Books(Postgres.shared());
    lostTake.databases().get(0).execute("insert into sale values ('1', 'mug', 1)");
    assertThatThrownBy(lostTake::audit).hasMessageContaining("the stock that has gone");
    lostTake.note("unsold", "1");
    assertThatThrownBy(lostTake::audit).hasMessageContaining("unsold, and there");
  }
}
