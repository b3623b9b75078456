package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.bench.Contender.Named;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
class TrialTest {

  private static final Duration BRIEFLY = Duration.ofMillis(200);
  private static final Workload WORKLOAD = new Workload(4, Duration.ofMillis(1), true, 1);

  private static Trial.Result run(Market market, Named named, Duration window) {
    return new Trial(Postgres.shared(), market, WORKLOAD).run(named, 3, Duration.ZERO, window);
  }

  private static Trial.Result run(String name, Contender.Starter starter, Duration window) {
    return run(new Shop(), new Named(name, starter, true), window);
  }

  @ParameterizedTest
  @EnumSource
  void everyContenderSellsAndBalancesItsBooks(Entry entry) {
    Trial.Result result = run(new Shop(), entry.named(), BRIEFLY);

    assertThat(result.tally().committed()).isPositive();
    assertThat(result.costs().walBytes()).isPositive();
  }

  @Test
  void aRowLockMakesThreeRoundTripsForEachOrder() {
    Trial.Result result = run(new Shop(), Entry.ROW_LOCK.named(), BRIEFLY);

    assertThat(result.costs().roundTrips()).isEqualTo(3 * result.tally().committed());
  }

  @Test
  void everyStyleKeepsTheConditionsOfTpcc() {
    TpcC tpcc = new TpcC();
    tpcc.workMs = 0;
    for (Named named : tpcc.contenders()) {
      assertThat(run(tpcc, named, BRIEFLY).tally().committed()).isPositive();
    }

    Database damaged = tpcc.open(Postgres.shared(), WORKLOAD);
    damaged.execute("update district set ytd = 1, next_order = 2 where id = 1");
    assertThat(tpcc.audit(damaged, WORKLOAD, 0, true))
        .map(fault -> fault.split(":", -1)[0])
        .containsExactly("condition 1", "condition 2", "condition 9");
  }

  @Test
  void everyStyleReplaysInvoicesAndRefusesWhatIsShort(@TempDir Path directory) throws IOException {
    Retail retail = new Retail();
    retail.workMs = 0;
    retail.opening = 5;
    retail.file =
        Files.writeString(
            directory.resolve("orders.csv"),
            "InvoiceNo,StockCode,Quantity\n1,a,2\n1,A,1\n1,a,1\n2,A,-1\n3,A,3\n");
    for (Named named : retail.contenders()) {
      assertThat(run(retail.market(), named, BRIEFLY).tally().committed()).isPositive();
    }

    Database damaged = retail.open(Postgres.shared(), WORKLOAD);
    damaged.execute("update product set stock = 4 where code = 'a'");
    assertThat(retail.audit(damaged, WORKLOAD, 0, true))
        .containsExactly("1 products whose stock is wrong instead of 0");
  }

  @Test
  void aContenderThatTakesNoStockFailsTheRun() {
    Contender.Starter cheat =
        floor -> client -> () -> floor.commit(till -> till.update(Shop.RECORD, Shop.HOT_PRODUCT));

    assertThatThrownBy(() -> run("cheat", cheat, BRIEFLY))
        .hasMessageStartingWith("cheat failed. The books do not balance")
        .hasMessageContaining("its stock fell by 0");
  }

  @Test
  void anOrderThatFailsStopsEveryClientAndFailsTheRun() {
    Contender.Starter faulty =
        floor ->
            client ->
                client > 1
                    ? Rivals.rowLock(floor).client(client)
                    : () ->
                        floor.commit(
                            till -> {
                              Shop.take(till, Shop.HOT_PRODUCT);
                              throw new SQLException("disk full");
                            });

    assertThatThrownBy(() -> run("faulty", faulty, Duration.ofHours(1)))
        .hasMessageContainingAll("faulty failed", "disk full");
  }

  @Test
  void aClientThatCannotStartFailsTheRun() {
    Contender.Starter crowded =
        floor ->
            client -> {
              if (client == 3) {
                throw new SQLException("too many clients");
              }
              return Rivals.rowLock(floor).client(client);
            };

    assertThatThrownBy(() -> run("crowded", crowded, Duration.ofHours(1)))
        .hasMessageContaining("too many clients");
  }

  @Test
  void eachRunHasADatabaseOfItsOwnThatIsGoneAfterwards() {
    List<String> used = new ArrayList<>();
    Contender.Starter watched =
        floor -> {
          used.add(floor.database.name());
          return Rivals.rowLock(floor);
        };

    run("first", watched, Duration.ZERO);
    run("second", watched, Duration.ZERO);

    Database server = new Database(Postgres.shared().port(), "postgres");
    assertThat(used).hasSize(2).doesNotHaveDuplicates();
    assertThat(server.strings("select datname from pg_database")).doesNotContainAnyElementsOf(used);
  }
}
