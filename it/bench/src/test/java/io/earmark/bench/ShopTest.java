package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.testkit.Postgres;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShopTest {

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
    try (Shop shop = open(false)) {
      shop.database().execute(SALE);
      shop.audit(1);

      shop.database().execute(damage);

      assertThatThrownBy(() -> shop.audit(1)).hasMessageContaining(fault);
    }
  }

  @Test
  void anAcknowledgedOrderThatLeftNoTraceIsAFault() {
    try (Shop shop = open(false)) {
      assertThatThrownBy(() -> shop.audit(1))
          .hasMessage("The books do not balance: 0 order rows instead of 1.");
    }
  }

  @Test
  void aTransactionLeftPreparedIsAFault() {
    try (Shop shop = open(false)) {
      shop.database().execute("begin; " + SALE + "; prepare transaction 'left'");

      assertThatThrownBy(() -> shop.audit(0)).hasMessageContaining("1 transactions left prepared");

      shop.database().execute("rollback prepared 'left'");
    }
  }

  @ParameterizedTest
  @CsvSource({"true, 1", "false, 0"})
  void anOrderReferencesItsProductOnlyWhenAsked(boolean foreignKey, long constraints) {
    try (Shop shop = open(foreignKey)) {
      assertThat(shop.database().number("select count(*) from pg_constraint where contype = 'f'"))
          .isEqualTo(constraints);
    }
  }

  private static Shop open(boolean foreignKey) {
    return Shop.open(Postgres.shared(), new Workload(2, Duration.ZERO, foreignKey));
  }
}
