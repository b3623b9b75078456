package io.earmark.faults.crash;

import io.earmark.testkit.Postgres;
import org.junit.jupiter.api.Test;

class KillTest {

  @Test
  void aKillBetweenTwoDatabasesLosesNothing() throws Exception {
    Books books = new Books(Postgres.shared(), Postgres.shared());
    try (Seller seller = new Seller("a", books, 1).start()) {
      seller.awaitSales(5);
      seller.stopAt(Point.BETWEEN_DATABASES);
      seller.kill();
      seller.start().awaitSales(5);
      seller.pause();
      books.audit();
    }
  }
}
