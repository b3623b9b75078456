package io.earmark.container;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The shop on Liberty's shipped configuration, with a database role for each data source. */
class ShopIT extends ShopFlows {

  private static Database stock;
  private static Liberty liberty;

  ShopIT() {
    super(liberty, stock);
  }

  @BeforeAll
  static void openTheShop() throws IOException {
    stock = Postgres.shared().createDatabase();
    install(stock);
    stock.execute(
        """
        create role till_run login;
        create role till_app login;
        select earmark.set_access('till_run', 'run');
        grant select, insert, update, delete on all tables in schema public to till_app""");
    liberty = new Liberty("shop", stock);
    Path settings = liberty.files().path().resolve("bootstrap.properties");
    Files.writeString(
        settings,
        Files.readString(settings).replace("=postgres", "=till_app\nearmark.db.user=till_run"));
    Shop.open(liberty);
  }

  @AfterAll
  static void closeTheShop() {
    liberty.close();
  }

  @Test
  void ofAServerOnXaAndOneOnMarksThatWantTheLastUnitExactlyOneGetsIt() throws Exception {
    ExecutorService buyers = Executors.newFixedThreadPool(2);
    try (Liberty second = new Liberty("shop-second", database)) {
      Shop.commitInOneDatabase(second);
      Shop rival = Shop.open(second);
      for (int round = 0; round < 20; round++) {
        String code = "LAST" + round;
        database.execute("insert into product values ('" + code + "', '', 1)");
        List<Future<Integer>> statuses =
            buyers.invokeAll(
                List.of(
                    () -> shop.order(order(code + "a", line(code, 1))).statusCode(),
                    () -> rival.order(order(code + "b", line(code, 1))).statusCode()));
        assertThat(statuses).map(Future::get).containsExactlyInAnyOrder(201, 409);
        assertStock(code, 0);
      }
    } finally {
      buyers.shutdown();
    }
  }
}
