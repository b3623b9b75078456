package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShopTest {

  private static final Trial TRIAL =
      new Trial(Postgres.shared(), new Shop(), new Workload(2, Duration.ZERO, false, 1));

  private static final String SALE =
      "update product set stock = stock - 1 where id = 1; insert into orders values (default, 1)";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          update product set stock = stock + 1 where id = 1 | product 1 has 1 orders, but its stock fell by 0
          update product set stock = stock - 1 where id = 2 | product 2 has 0 orders, but its stock fell by 1
          update orders set product_id = 2                  | product 2 has 1 orders, but its stock fell by 0
          update orders set product_id = 9                  | product 9 has 1 orders
          delete from product where id = 2                  | 1 products instead of 2
          delete from orders                                | 0 order rows instead of 1
          """)
  void theAuditNamesWhatIsWrong(String damage, String fault) {
    Database database = open(false);
    database.execute(SALE);
    audit(database, 1);

    database.execute(damage);

    assertThatThrownBy(() -> audit(database, 1)).hasMessageContaining(fault);
  }

  @Test
  void anAcknowledgedOrderThatLeftNoTraceIsAFault() {
    Database database = open(false);
    assertThatThrownBy(() -> audit(database, 1))
        .hasMessage("The books do not balance: 0 order rows instead of 1.");
  }

  @Test
  void aTransactionLeftPreparedIsAFault() {
    Database database = open(false);
    database.execute("begin; " + SALE + "; prepare transaction 'left'");

    assertThatThrownBy(() -> audit(database, 0))
        .hasMessageContaining("1 transactions left prepared");

    database.execute("rollback prepared 'left'");
  }

  @ParameterizedTest
  @CsvSource({"true, 1", "false, 0"})
  void anOrderReferencesItsProductOnlyWhenAsked(boolean foreignKey, long constraints) {
    Database database = open(foreignKey);
    assertThat(database.number("select count(*) from pg_constraint where contype = 'f'"))
        .isEqualTo(constraints);
  }

  @Test
  void withNoOrderRowsTheStockIsHeldToWhatClientsWereTold() {
    Database database = open(false);
    database.execute("update product set stock = stock - 2 where id = 1");
    TRIAL.audit(database, 2, false);

    assertThatThrownBy(() -> TRIAL.audit(database, 3, false))
        .hasMessageContaining("stock fell by 2");
  }

  @Test
  void demandFollowsZipfsLaw() {
    IntSupplier demand = new Workload(1, Duration.ZERO, false, 4).demand(1);
    int[] counts = new int[5];
    IntStream.generate(demand).limit(250_000).forEach(product -> counts[product]++);

    for (int product = 1; product <= 4; product++) {
      assertThat(counts[product]).isCloseTo(120_000 / product, withinPercentage(2));
    }
  }

  private static void audit(Database database, long committed) {
    TRIAL.audit(database, committed, true);
  }

  private static Database open(boolean foreignKey) {
    return new Shop().open(Postgres.shared(), new Workload(2, Duration.ZERO, foreignKey, 1));
  }
}
