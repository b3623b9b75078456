package io.earmark.bench;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.Project;
import io.earmark.liberty.Shop;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.net.HttpURLConnection;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;

/** The sample shop over HTTP. */
@Command(
    name = "shop",
    headerHeading = "Example: earmark-bench shop --warm-up-seconds 15 --rehearsal-seconds 0%n%n",
    header = "Clients order one product from the sample shop, on Open Liberty.",
    description = {
      "The shop does no slow work and has its own pool, so --work-ms and --pools have no effect, and its"
          + " round trips are not counted. It needs the server that this unpacks: mvn -q -Pdemo verify",
      ""
    })
final class ShopOnLiberty extends Race implements Market {

  private static final int OPENING_STOCK = 1_000_000_000;

  @Override
  Market market() {
    if (!Files.isDirectory(Project.file("it/liberty/target/wlp"))) {
      throw new RunFailed("Liberty has not been unpacked. Run: mvn -q -Pdemo verify");
    }
    return this;
  }

  @Override
  List<Workload> workloads(int count, Duration work) {
    return super.workloads(count, Duration.ZERO);
  }

  @Override
  List<Contender.Named> contenders() {
    return List.of(
        new Contender.Named("earmark-xa", floor -> new Servers(floor.database, 1, false), false),
        new Contender.Named("earmark-local", floor -> new Servers(floor.database, 1, true), false),
        new Contender.Named(
            "earmark-two-servers", floor -> new Servers(floor.database, 2, true), false));
  }

  @Override
  public Database open(Postgres postgres, Workload workload) {
    Database database = Shop.install(postgres.createDatabase());
    database.execute("insert into product values ('MUG', 'mug', " + OPENING_STOCK + ")");
    return database;
  }

  @Override
  public List<String> audit(
      Database database, Workload workload, long committed, boolean recorded) {
    List<String> faults = new ArrayList<>();
    Market.expect(faults, database, "orders", committed, "order_line");
    Market.expect(
        faults,
        database,
        "products with the right stock",
        1,
        "product where stock = " + (OPENING_STOCK - committed));
    return faults;
  }

  private static final class Servers implements Contender {
    private final Database database;
    private final List<Liberty> servers = new ArrayList<>();
    private final List<Shop> shops = new ArrayList<>();
    private final AtomicLong invoices = new AtomicLong();

    Servers(Database database, int count, boolean oneDatabase) {
      this.database = database;
      for (int i = 0; i < count; i++) {
        Liberty liberty = new Liberty("bench-" + i, database);
        servers.add(liberty);
        if (oneDatabase) {
          Shop.commitInOneDatabase(liberty);
        }
        shops.add(Shop.open(liberty));
      }
    }

    @Override
    public Order client(int number) {
      Shop shop = shops.get(number % shops.size());
      return () -> {
        HttpResponse<String> answer =
            shop.order(
                "{\"invoice\": \"%s\", \"lines\": [{\"code\": \"MUG\", \"quantity\": 1}]}"
                    .formatted(invoices.incrementAndGet()));
        if (answer.statusCode() != HttpURLConnection.HTTP_CREATED) {
          throw new RunFailed("The shop answered " + answer.statusCode() + " " + answer.body());
        }
      };
    }

    @Override
    public void settle() throws InterruptedException {
      Site.finish(database);
    }

    @Override
    public void verify() {
      Site.verify(database);
    }

    @Override
    public void close() {
      servers.forEach(Liberty::close);
    }
  }
}
