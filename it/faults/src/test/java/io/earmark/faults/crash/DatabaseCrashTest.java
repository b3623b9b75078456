package io.earmark.faults.crash;

import static io.earmark.faults.crash.Drill.everyOrderPointAnd;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import org.junit.jupiter.api.Test;

class DatabaseCrashTest {

  @Test
  void anImmediateStopOfPostgresAtEveryPointLosesNothing() throws Exception {
    try (Postgres postgres = Postgres.start()) {
      Books books = new Books(postgres, postgres);
      try (Seller seller = new Seller("bereft", books, 2).start()) {
        Drill drill = new Drill(books, seller);

        drill.crash(postgres, everyOrderPointAnd(Point.IN_BATCH), false);
        drill.crash(postgres, everyOrderPointAnd(Point.TERMINATING), true);

        drill.audit();
        assertThat(drill.recovered()).isGreaterThanOrEqualTo(2 * Drill.ORDER_POINTS.size());
      }
    }
  }
}
