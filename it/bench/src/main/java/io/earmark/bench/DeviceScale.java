package io.earmark.bench;

import io.earmark.Reservation;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.liberty.SalesOffice;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.commons.io.file.PathUtils;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A long queue and a large cache on one device, through the gateway on Liberty. */
@Command(
    name = "device-scale",
    sortOptions = false,
    usageHelpWidth = 100,
    headerHeading = "Example: earmark-bench device-scale --queued 1000 --rows 100000%n%n",
    header = "A long queue and a large cache on one device, through the gateway on Liberty.",
    description = {
      "The device has a heap of "
          + DeviceScale.HEAP_MB
          + " MB. It syncs a queue of guaranteed orders, one ten times as long, and the first size again.",
      ""
    })
final class DeviceScale implements Callable<Integer> {

  static final int HEAP_MB = 128;

  @Spec CommandSpec spec;

  @Option(
      names = "--queued",
      paramLabel = "N",
      description = "The shorter queue, 1 to 10000. Default: ${DEFAULT-VALUE}.")
  int queued = 1000;

  @Option(
      names = "--rows",
      paramLabel = "N",
      description = "Rows to cache, 100 to 1000000. Default: ${DEFAULT-VALUE}.")
  int rows = 100_000;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  private final List<Row> report = new ArrayList<>();
  private Path file = Path.of("");

  @Override
  public Integer call() throws IOException {
    Bench.within(spec, "--queued", queued, 1, 10_000);
    Bench.within(spec, "--rows", rows, 100, 1_000_000);
    if (!Files.isDirectory(Project.file("it/liberty/target/wlp"))
        || !Files.exists(Project.file("resource-adapter/gateway/target/gateway.war"))) {
      throw new RunFailed("Liberty has not been unpacked. Run: mvn -q -Pdemo verify");
    }
    Path files = Files.createTempDirectory("earmark-bench-");
    try (Postgres postgres = Postgres.start()) {
      Database database = postgres.createDatabase();
      SalesOffice.install(database);
      database.execute("update product set stock = 1000000");
      try (Liberty gateway = SalesOffice.gateway("bench-gateway", database, List.of("ann"))) {
        SalesOffice.open(gateway);
        List<Integer> sizes = List.of(queued, queued, 10 * queued, queued);
        for (int i = 0; i < sizes.size(); i++) {
          try (Device device = device(gateway, files.resolve("queue" + i))) {
            queue(device, i == 0 ? "warm-up" : "sync", sizes.get(i));
          }
        }
        if (database.number("select count(*) from orders") != 13L * queued) {
          throw new RunFailed("The books do not balance.");
        }
        try (Device device = device(gateway, files.resolve("cache"))) {
          cache(device, database);
        }
      }
      Site.verify(database);
    } finally {
      PathUtils.deleteDirectory(files);
    }
    spec.commandLine()
        .getErr()
        .println("The heap was limited to " + (Runtime.getRuntime().maxMemory() >> 20) + " MB.");
    spec.commandLine().getOut().println(format.render(report));
    return ExitCode.OK;
  }

  private Device device(Liberty gateway, Path path) {
    file = Path.of(path + ".mv.db");
    Device device =
        Device.builder(path, SalesOffice.address(gateway.uri("").getPort()))
            .signIn("ann", SalesOffice.PASSWORD)
            .trusting(SalesOffice.certificate(gateway))
            .maxRows(rows)
            .open();
    device.lease(Duration.ofDays(1));
    device.reserve(
        Reservation.escrow("product.stock", "BLUE", 10L * queued),
        Reservation.valueUse("product.price", "BLUE"),
        Reservation.sharedSlot("orders", "true"));
    return device;
  }

  private void queue(Device device, String name, int count) {
    device.setOffline(true);
    time(
        name.equals("sync") ? "submit" : name,
        count,
        () -> IntStream.range(0, count).forEach(n -> sell(device)));
    device.setOffline(false);
    time(name, count, () -> require(device.sync() == count, "Not every transaction has ended."));
    require(
        device.receipts(0, count).stream().noneMatch(Receipt::promiseBroken),
        "A promise was broken.");
  }

  private static void sell(Device device) {
    require(
        device.submit(Call.of("place_order", "shop", "BLUE", 1, 50)).certain(),
        "An order was not guaranteed.");
  }

  private void cache(Device device, Database database) {
    database.execute(
        "insert into product select 'P' || n, 'Product number ' || n, 1 + n % 100, 1, 10 from generate_series(1, "
            + rows
            + ") n");
    time("cache", rows, () -> device.cache("product", List.of(), "stock = 10"));
    time("refresh-unchanged", rows, device::sync);
    database.execute(
        "update product set price = 500 where code in (select 'P' || n * "
            + rows / 100
            + " from generate_series(1, 100) n)");
    time("refresh-100-changed", rows, device::sync);
    time(
        "scan",
        rows,
        () ->
            require(
                device.rows(Device.View.COMMITTED, "product", "price = 500").size() == 100,
                "The cache lacks a change."));
    device.setOffline(true);
    time("submit-beside", 100, () -> IntStream.range(0, 100).forEach(n -> sell(device)));
  }

  private void time(String name, int count, Runnable work) {
    long began = System.nanoTime();
    work.run();
    double seconds = (System.nanoTime() - began) / 1e9;
    report.add(
        new Row.Line(
            name,
            List.of(
                new Row.Figure("count", "count", 0, count),
                new Row.Figure("seconds", "seconds", 2, seconds),
                new Row.Figure("fileMb", "file MB", 1, file.toFile().length() / 1e6))));
    spec.commandLine().getErr().printf(Locale.ROOT, "%s of %d: %.1f s%n", name, count, seconds);
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new RunFailed(otherwise);
    }
  }
}
