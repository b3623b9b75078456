package io.earmark.bench;

import static java.util.stream.Collectors.joining;

import io.earmark.bench.Contender.Order;
import io.earmark.bench.Row.Figure;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** One long run of {@code earmark-local}, reported period by period. */
@Command(
    name = "endurance",
    headerHeading = "Example: earmark-bench endurance --seconds 60 --periods 10%n%n",
    header = "64 clients order one product for a long time, with 20 ms of work.",
    description = {
      "Each period lasts --seconds, and so does the retention time. Then another session keeps a"
          + " snapshot open, so that nothing can be vacuumed, and one last period follows its end.",
      ""
    })
final class Endurance extends ClaimBenchmark {

  private static final Workload WORKLOAD = new Workload(64, Duration.ofMillis(20), false, 1);
  private static final int POOL = 8;
  private static final int MAX_PERIODS = 1000;

  private static final String SIZE =
      "select sum(pg_total_relation_size(oid)) from pg_class where relnamespace = 'earmark'::regnamespace and relkind = 'r'";

  @Option(
      names = "--periods",
      paramLabel = "N",
      description = "Before the snapshot, 1 to " + MAX_PERIODS + ". Default: ${DEFAULT-VALUE}.")
  int periods = 10;

  @Option(
      names = "--snapshot-periods",
      paramLabel = "N",
      description = "With it, 0 to " + MAX_PERIODS + ". Default: ${DEFAULT-VALUE}.")
  int snapshotPeriods = 1;

  private final AtomicLong sold = new AtomicLong();
  private final List<Row> rows = new ArrayList<>();
  private double first;

  @Override
  String subject() {
    within("--periods", periods, 1, MAX_PERIODS);
    within("--snapshot-periods", snapshotPeriods, 0, MAX_PERIODS);
    return WORKLOAD.clients() + " clients, " + WORKLOAD.work().toMillis() + " ms of work";
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana unused) throws Exception {
    Trial trial = new Trial(postgres, new Shop(), WORKLOAD);
    Database database = trial.market().open(postgres, WORKLOAD);
    try (Floor floor = new Floor(database, WORKLOAD, POOL, window());
        Contender contender = Entry.EARMARK_LOCAL.named().starter().start(floor);
        Crowd crowd = new Crowd()) {
      database.execute("update earmark.installation set retention = '" + seconds + " s'");
      for (int client = 1; client <= WORKLOAD.clients(); client++) {
        Order order = contender.client(client);
        crowd.add(
            () -> {
              order.place();
              return sold.incrementAndGet() > 0;
            });
      }
      Thread.sleep(warmUp().toMillis());
      watch(database, "period", periods);
      if (snapshotPeriods > 0) {
        try (Till reader = new Till(database)) {
          reader.connection().setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
          reader.number("select count(*) from product");
          watch(database, "snapshot", snapshotPeriods);
        }
        watch(database, "after", 1);
      }
      crowd.stop();
      contender.settle();
      contender.verify();
    }
    trial.audit(database, sold.get(), true);
    return rows;
  }

  private void watch(Database database, String name, int count) throws InterruptedException {
    for (int period = 1; period <= count; period++) {
      long before = sold.get();
      long began = System.nanoTime();
      Thread.sleep(window().toMillis());
      double rate = (sold.get() - before) * 1e9 / (System.nanoTime() - began);
      first = rows.isEmpty() ? rate : first;
      rows.add(
          new Row.Line(
              name + "-" + period,
              List.of(
                  new Figure("perSecond", "per second", 0, rate),
                  new Figure("timesFirst", "x first", 2, rate / first),
                  new Figure("tablesMb", "tables MB", 1, database.number(SIZE) / 1048576.0))));
      progress(
          Format.CSV
              .render(rows.subList(rows.size() - 1, rows.size()))
              .lines()
              .skip(1)
              .collect(joining()));
    }
  }
}
