package io.earmark.bench;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.postgres.mobile.DeviceServer;
import io.earmark.liberty.DirectLink;
import io.earmark.liberty.SalesOffice;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import org.apache.commons.io.file.PathUtils;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * The evaluation of the paper on reservations, with real devices on a real server. Only the clock
 * is simulated.
 */
@Command(
    name = "field-sales",
    sortOptions = false,
    usageHelpWidth = 100,
    headerHeading = "Example: earmark-bench field-sales --usage 100 --runs 3%n%n",
    header = "Devices that are often out of reach sell one product for twelve hours.",
    description = {
      "Each share is by value, of what a system that never fails would sell. An order is local if the"
          + " device guarantees it fully, and at once if it is local or the server commits it there and then.",
      ""
    })
final class FieldSales implements Callable<Integer> {

  @Spec CommandSpec spec;

  @Option(
      names = "--usage",
      split = ",",
      paramLabel = "PERCENT",
      description =
          "The expected demand against the stock, 1 to 1000. Default: 55,85,100,115,145,175.")
  List<Integer> usages = List.of(55, 85, 100, 115, 145, 175);

  @Option(
      names = "--runs",
      paramLabel = "N",
      description = "Days for each figure, 1 to 100. Default: ${DEFAULT-VALUE}.")
  int runs = 10;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Of the first day. Default: ${DEFAULT-VALUE}.")
  long seed = 2003;

  @Option(
      names = "--devices",
      paramLabel = "N",
      description = "1 to 50. Default: ${DEFAULT-VALUE}.")
  int devices = 8;

  @Option(
      names = "--stock",
      paramLabel = "N",
      description = "1 to 100000. Default: ${DEFAULT-VALUE}.")
  int stock = 300;

  @Option(
      names = "--mean-order",
      paramLabel = "N",
      description = "1 to 100. Default: ${DEFAULT-VALUE}.")
  int meanOrder = 2;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  private record Shares(double local, double atOnce) {}

  @Override
  public Integer call() throws IOException {
    Bench.within(spec, "--usage's count", usages.size(), 1, 100);
    usages.forEach(usage -> Bench.within(spec, "--usage", usage, 1, 1000));
    Bench.within(spec, "--runs", runs, 1, 100);
    Bench.within(spec, "--devices", devices, 1, 50);
    Bench.within(spec, "--stock", stock, 1, 100_000);
    Bench.within(spec, "--mean-order", meanOrder, 1, 100);
    List<Row> rows = new ArrayList<>();
    try (Postgres postgres = Postgres.start()) {
      for (boolean forecast : List.of(true, false)) {
        for (int usage : usages) {
          rows.add(measure(postgres, forecast, usage));
          spec.commandLine()
              .getErr()
              .println(Format.CSV.render(rows).lines().reduce((first, last) -> last).orElseThrow());
        }
      }
    }
    spec.commandLine().getOut().println(format.render(rows));
    return ExitCode.OK;
  }

  private Row measure(Postgres postgres, boolean forecast, int usage) throws IOException {
    List<Shares> days = new ArrayList<>();
    for (int run = 0; run < runs; run++) {
      Random random = new Random(new SplittableRandom(seed + run).nextLong());
      days.add(
          live(
              postgres,
              SalesDay.draw(
                  random, devices, stock * usage / 100.0, forecast ? 0.04 : 0.64, meanOrder),
              forecast));
    }
    return new Row.Line(
        forecast ? "forecast" : "no-forecast",
        List.of(
            new Row.Figure("usagePercent", "usage %", 0, usage),
            new Row.Figure(
                "localPercent",
                "local %",
                1,
                days.stream().mapToDouble(Shares::local).average().orElseThrow()),
            new Row.Figure(
                "atOncePercent",
                "at once %",
                1,
                days.stream().mapToDouble(Shares::atOnce).average().orElseThrow())));
  }

  private Shares live(Postgres postgres, SalesDay day, boolean forecast) throws IOException {
    Database database = postgres.copyOf("sales", SalesOffice::install);
    database.execute("update product set stock = " + stock + " where code = 'BLUE'");
    Path files = Files.createTempDirectory("earmark-bench-");
    List<Salesperson> people = new ArrayList<>();
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setDataSource(database.dataSource());
      pool.setMinimumIdle(0);
      try (Engine engine =
          Engine.start(new PostgresStore(() -> pool, Settings.DEFAULT), Settings.DEFAULT)) {
        DeviceServer server = new DeviceServer(engine, pool);
        for (double expected : day.forecasts()) {
          String name = "seller" + people.size();
          people.add(
              new Salesperson(
                  files.resolve(name),
                  id -> DirectLink.to(server, name, id, (call, arguments, result, answered) -> {}),
                  forecast ? OptionalDouble.of(expected) : OptionalDouble.empty(),
                  meanOrder));
        }
        play(day, people);
        people.forEach(Salesperson::close);
      }
    } finally {
      PathUtils.deleteDirectory(files);
    }
    int sold = people.stream().mapToInt(person -> person.atOnce).sum();
    if (database.number("select coalesce(sum(quantity), 0) from orders") != sold
        || database.number("select stock from product where code = 'BLUE'") != stock - sold) {
      throw new RunFailed("The books do not balance: the devices were told of " + sold + " sold.");
    }
    Site.verify(database);
    double percent = Math.max(1, day.most(stock)) / 100.0;
    return new Shares(
        people.stream().mapToInt(person -> person.guaranteed).sum() / percent, sold / percent);
  }

  private static void play(SalesDay day, List<Salesperson> people) {
    boolean serverIsUp = true;
    for (SalesDay.Event event : day.events()) {
      boolean up = event.kind() == SalesDay.Kind.UP;
      if (event.kind() == SalesDay.Kind.ORDER) {
        people.get(event.device()).sell(event.minute(), event.quantity());
      } else if (event.device() == SalesDay.SERVER) {
        serverIsUp = up;
        people.forEach(person -> person.connect(event.minute(), up));
      } else {
        people.get(event.device()).linked = up;
        people.get(event.device()).connect(event.minute(), serverIsUp);
      }
    }
  }
}
