package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.bench.Contender.Client;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
class TrialTest {

  private static final Duration BRIEFLY = Duration.ofMillis(500);

  private final Trial trial =
      new Trial(Postgres.shared(), new Workload(4, Duration.ofMillis(1), true));

  @ParameterizedTest
  @EnumSource
  void everyContenderSellsAndBalancesItsBooks(Entry entry) {
    Tally tally = trial.run(entry.toString(), entry.starter(), Duration.ZERO, BRIEFLY);

    assertThat(tally.committed()).isPositive();
  }

  @Test
  void aContenderThatTakesNoStockFailsTheRun() {
    Contender.Starter cheat =
        (database, workload) ->
            client -> {
              Till till = new Till(database);
              return new Client(
                  till,
                  () -> {
                    till.record(Shop.HOT_PRODUCT);
                    till.commit();
                  });
            };

    assertThatThrownBy(() -> trial.run("cheat", cheat, Duration.ZERO, BRIEFLY))
        .hasMessageStartingWith("cheat failed. The books do not balance")
        .hasMessageContaining("its stock fell by 0");
  }

  @Test
  void anOrderThatFailsWithTheRowLockedStopsEveryClientAndFailsTheRun() {
    Contender.Starter faulty =
        (database, workload) ->
            client -> {
              if (client > 1) {
                return new RowLock(database, workload).connect(client);
              }
              Till till = new Till(database);
              return new Client(
                  till,
                  () -> {
                    till.take(Shop.HOT_PRODUCT);
                    throw new SQLException("disk full");
                  });
            };

    assertThatThrownBy(() -> trial.run("faulty", faulty, Duration.ZERO, Duration.ofHours(1)))
        .hasMessageContainingAll("faulty failed", "disk full");
  }

  @Test
  void aClientThatCannotConnectFailsTheRun() {
    Contender.Starter crowded =
        (database, workload) ->
            client -> {
              if (client == 3) {
                throw new SQLException("too many clients");
              }
              return new RowLock(database, workload).connect(client);
            };

    assertThatThrownBy(() -> trial.run("crowded", crowded, Duration.ZERO, Duration.ofHours(1)))
        .hasMessageContaining("too many clients");
  }

  @Test
  void eachRunHasADatabaseOfItsOwnThatIsGoneAfterwards() {
    List<String> used = new ArrayList<>();
    Contender.Starter watched =
        (database, workload) -> {
          used.add(database.name());
          return new RowLock(database, workload);
        };

    trial.run("first", watched, Duration.ZERO, Duration.ZERO);
    trial.run("second", watched, Duration.ZERO, Duration.ZERO);

    Database server = new Database(Postgres.shared().port(), "postgres");
    assertThat(used).hasSize(2).doesNotHaveDuplicates();
    assertThat(server.strings("select datname from pg_database")).doesNotContainAnyElementsOf(used);
  }
}
