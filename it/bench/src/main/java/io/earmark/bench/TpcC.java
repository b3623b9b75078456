package io.earmark.bench;

import static java.util.Objects.requireNonNull;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.io.IOUtils;
import picocli.CommandLine.Command;

/** NewOrder and Payment on one warehouse. */
@Command(
    name = "tpcc",
    headerHeading = "Example: earmark-bench tpcc --work-ms 0%n%n",
    header = "TPC-C's NewOrder and Payment on one warehouse.",
    description = {
      "Clients have no think time, and the work is inside each Payment. Earmark governs the totals of"
          + " the warehouse and the districts. The run fails unless the consistency conditions hold."
          + " This is no official TPC result.",
      ""
    })
final class TpcC extends Race implements Market {

  private static final String GOVERN =
      "select earmark.add_column('warehouse.ytd', min => '0'); select earmark.add_column('district.ytd', min => '0')";

  /** The NewOrders of this run that named an unknown item, and so were to roll back. */
  private final AtomicLong declined = new AtomicLong();

  @Override
  Market market() {
    return this;
  }

  @Override
  List<Contender.Named> contenders() {
    return Style.all(GOVERN, client -> new Terminal(client, Duration.ofMillis(workMs), declined));
  }

  @Override
  public Database open(Postgres postgres, Workload workload) {
    declined.set(0);
    return postgres.copyOf(
        "tpcc",
        fresh -> {
          fresh.execute(resource("tpcc.sql"));
          fresh.execute("vacuum (freeze, analyze) warehouse, district, customer, item, stock");
        });
  }

  @Override
  public List<String> audit(
      Database database, Workload workload, long committed, boolean recorded) {
    List<String> faults = new ArrayList<>();
    database
        .strings(resource("tpcc-conditions.sql"))
        .forEach(name -> faults.add("condition " + name + ", fails"));
    Market.expect(
        faults,
        database,
        "orders and payments",
        committed - declined.get(),
        "(select from orders union all select from history) done");
    return faults;
  }

  private static String resource(String name) {
    try {
      return IOUtils.toString(requireNonNull(TpcC.class.getResource(name)), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
