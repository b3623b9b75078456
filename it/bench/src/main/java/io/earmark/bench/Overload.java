package io.earmark.bench;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.bench.Row.Figure;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.TransactionManager;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.postgresql.ds.PGSimpleDataSource;
import picocli.CommandLine.Command;

/** The live heap under eight times as many buyers as may wait, and then through two outages. */
@Command(
    name = "overload",
    headerHeading = "Example: earmark-bench overload --seconds 30 --warm-up-seconds 30%n%n",
    header = "The live heap under overload, and while the database is away.",
    description = {
      "128 buyers order ten lines each, with a queueLimit of 16 and a requestTimeout of 2 s. The"
          + " database is there, refuses connections, is silent, and is back.",
      ""
    })
final class Overload extends ClaimBenchmark {

  private static final int QUEUE_LIMIT = 16;
  private static final int BUYERS = 8 * QUEUE_LIMIT;
  private static final int LINES = 10;
  private static final int PRODUCTS = 100;
  private static final int ORDER_SECONDS = 10;

  private final AtomicLong sold = new AtomicLong();
  private final AtomicLong unknown = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();
  private final AtomicLong refusalNanos = new AtomicLong();

  @Override
  String subject() {
    return BUYERS + " buyers";
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana narayana) throws Exception {
    Database db = postgres.createDatabase();
    Schema.install(db.dataSource());
    db.execute(Stockroom.tables(PRODUCTS));
    try (Relay relay = new Relay(db);
        EmbeddedEarmark adapter = adapter(relay, narayana);
        Crowd buyers = new Crowd()) {
      Earmark earmark = adapter.factory().open();
      for (int i = 0; i < BUYERS; i++) {
        List<Change> lines =
            IntStream.range(i, i + LINES)
                .mapToObj(n -> Change.take(Stockroom.STOCK, 1 + n % PRODUCTS, 1))
                .toList();
        buyers.add(() -> order(narayana.transactions(), earmark, lines));
      }
      Thread.sleep(warmUp().toMillis());
      long heap = liveHeap();
      List<Row> rows = new ArrayList<>(List.of(phase("overload", heap)));
      relay.setUp(false);
      rows.add(phase("refusing", heap));
      relay.setUp(true);
      relay.setSilent(true);
      rows.add(phase("silent", heap));
      relay.setSilent(false);
      rows.add(phase("back", heap));
      buyers.stop();
      audit(db);
      return rows;
    }
  }

  private static EmbeddedEarmark adapter(Relay relay, Narayana narayana) {
    PGSimpleDataSource source = (PGSimpleDataSource) relay.dataSource();
    source.setSocketTimeout(15);
    return EmbeddedEarmark.builder(source, narayana.transactions(), narayana.registry())
        .requestTimeout(Duration.ofSeconds(2))
        .queueLimit(QUEUE_LIMIT)
        .start();
  }

  private boolean order(TransactionManager transactions, Earmark earmark, List<Change> lines)
      throws Exception {
    transactions.setTransactionTimeout(ORDER_SECONDS);
    transactions.begin();
    long began = System.nanoTime();
    try {
      earmark.submit(Request.of(lines).withId(UUID.randomUUID().toString())).orThrow();
      transactions.commit();
      sold.incrementAndGet();
    } catch (EarmarkException e) {
      if (e.code() == ErrorCode.OVERLOADED) {
        refusalNanos.addAndGet(System.nanoTime() - began);
        refused.incrementAndGet();
      }
      transactions.rollback();
      Thread.sleep(50);
    } catch (HeuristicMixedException e) {
      unknown.incrementAndGet();
    } catch (RollbackException e) {
      Thread.sleep(50);
    }
    return true;
  }

  private Row phase(String name, long firstHeap) throws InterruptedException {
    long soldBefore = sold.get();
    long refusedBefore = refused.get();
    long nanosBefore = refusalNanos.get();
    Thread.sleep(window().toMillis());
    long refusals = refused.get() - refusedBefore;
    double refusalMs = (refusalNanos.get() - nanosBefore) / 1e6 / Math.max(1, refusals);
    return new Row.Line(
        name,
        List.of(
            new Figure("orders", "orders", 0, (double) (sold.get() - soldBefore)),
            new Figure("refusals", "refusals", 0, (double) refusals),
            new Figure("refusalMs", "mean refusal ms", 2, refusalMs),
            new Figure("timesHeap", "x heap", 2, (double) liveHeap() / firstHeap)));
  }

  /** The least of a few readings, since the buyers go on making garbage. */
  private static long liveHeap() {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 5; i++) {
      ManagementFactory.getMemoryMXBean().gc();
      long used =
          ManagementFactory.getMemoryPoolMXBeans().stream()
              .filter(pool -> pool.getType() == MemoryType.HEAP)
              .mapToLong(pool -> pool.getCollectionUsage().getUsed())
              .sum();
      least = Math.min(least, used);
    }
    return least;
  }

  private void audit(Database db) throws InterruptedException {
    Site.settle(db, "select count(*) from earmark.claim");
    long orders = db.number("select count(*) from earmark.request where committed_at is not null");
    long gone = db.number("select sum(" + Shop.OPENING_STOCK + " - stock) from product");
    if (orders < sold.get() || orders > sold.get() + unknown.get() || gone != LINES * orders) {
      throw new RunFailed(
          "The books do not balance: %s orders took %s units, and %s were confirmed."
              .formatted(orders, gone, sold));
    }
    Site.verify(db);
  }
}
