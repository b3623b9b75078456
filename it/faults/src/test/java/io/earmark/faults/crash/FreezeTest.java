package io.earmark.faults.crash;

import static io.earmark.faults.crash.Drill.everyOrderPointAnd;

import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import org.junit.jupiter.api.Test;

class FreezeTest {

  @Test
  void aServerFrozenPastItsDeadlinesAtEveryPointHoldsUpNoRivalAndLosesNothing() throws Exception {
    Books books = new Books(Postgres.shared(), Postgres.shared());
    try (Seller seller = new Seller("frozen", books, 3).start();
        Seller rival = new Seller("rival", books, 4).start()) {
      rival.pause();
      Drill drill = new Drill(books, seller);

      drill.freeze(everyOrderPointAnd(Point.IN_BATCH), rival);

      drill.audit();
    }
  }
}
