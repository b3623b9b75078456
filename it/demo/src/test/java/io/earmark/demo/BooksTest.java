package io.earmark.demo;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BooksTest {

  private static final List<Invoice> SOLD =
      List.of(new Invoice("7", List.of(new Invoice.Line("MUG", 3))));

  private final Database database = Shop.install(Postgres.shared().createDatabase());
  private final Books books = new Books(database, 10);

  @BeforeEach
  void sellThreeMugs() {
    books.open(SOLD);
    database.execute(
        """
        insert into shop_order values ('7');
        insert into order_line values ('7', 0, 'MUG', 3);
        update product set stock = 7
        """);
  }

  @Test
  void booksThatAgreeWithTheBuyersHaveNoFault() {
    assertThat(books.audit(SOLD)).isEqualTo(new Books.Audit(7, List.of()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          update product set stock = 8                         | MUG has 8 in stock, but opened with 10 and sold 3
          delete from order_line; update product set stock = 10 | invoice 7 line 0: 3 of MUG is missing
          insert into shop_order values (8)                    | was not accepted
          """)
  void theAuditFindsEachKindOfDamage(String damage, String fault) {
    database.execute(damage);

    Books.Audit audit = books.audit(SOLD);

    assertThat(audit.faults()).anySatisfy(found -> assertThat(found).contains(fault));
    assertThat(Demo.verdict(new Sale(SOLD, 0, Duration.ZERO), audit)).endsWith("audit=failed");
  }
}
