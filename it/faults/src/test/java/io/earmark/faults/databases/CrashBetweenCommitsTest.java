package io.earmark.faults.databases;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.faults.crash.Books;
import io.earmark.faults.crash.Seller;
import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import org.junit.jupiter.api.Test;

class CrashBetweenCommitsTest {

  @Test
  void aServerKilledBetweenTwoDatabasesCommitsFinishesTheSecondWhenItIsBack() throws Exception {
    Books books = new Books(Postgres.shared(), Postgres.shared());
    Database second = books.databases().get(1);
    try (Seller seller = new Seller("two", books, 5).start()) {
      seller.awaitSales(3);
      seller.stopAt(Point.BETWEEN_DATABASES);
      seller.pause();
      seller.kill();

      assertThat(prepared(books.databases().get(0))).isZero();
      assertThat(prepared(second)).isOne();

      seller.start().awaitSales(3);
      seller.pause();
      books.audit();
    }
  }

  private static long prepared(Database database) {
    return database.number("select count(*) from earmark.owner where state = 'prepared'");
  }
}
