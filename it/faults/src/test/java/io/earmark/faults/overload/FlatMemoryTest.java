package io.earmark.faults.overload;

import static io.earmark.faults.overload.Stock.STOCK;
import static io.earmark.faults.overload.Stock.assertSold;
import static io.earmark.faults.overload.Stock.await;
import static io.earmark.faults.overload.Stock.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.faults.Narayana;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.TransactionManager;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.postgresql.ds.PGSimpleDataSource;

/** The live heap under eight times as many buyers as may wait, as a ratio within one run. */
@Tag("soak")
@EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
class FlatMemoryTest {

  private static final int QUEUE_LIMIT = 16;
  private static final int BUYERS = 8 * QUEUE_LIMIT;
  private static final int LINES = 10;
  private static final Duration PHASE = Duration.ofSeconds(30);

  private final Map<String, AtomicLong> outcomes = new ConcurrentHashMap<>();
  private volatile boolean selling = true;

  @Test
  void theHeapStaysFlatUnderOverloadAndThroughAnOutage() throws Exception {
    Database db = Stock.on(Postgres.shared());
    try (Relay relay = new Relay(db);
        EmbeddedEarmark embedded =
            EmbeddedEarmark.builder(asAdvised(relay), Narayana.transactions(), Narayana.registry())
                .requestTimeout(Duration.ofSeconds(2))
                .queueLimit(QUEUE_LIMIT)
                .start()) {
      Earmark earmark = embedded.factory().open();
      List<CompletableFuture<Integer>> buyers =
          IntStream.range(0, BUYERS).mapToObj(n -> inBackground(() -> buy(earmark, n))).toList();
      try {
        Thread.sleep(PHASE.toMillis());
        long first = liveHeap();
        System.out.printf("warm-up: %d KiB, %s%n", first / 1024, outcomes);
        assertFlat("overload", first);
        relay.setUp(false);
        assertFlat("refusing", first);
        relay.setUp(true);
        relay.setSilent(true);
        assertFlat("silent", first);
        relay.setSilent(false);
        long sold = count("sold");
        assertFlat("back", first);
        await().until(() -> count("sold") > sold);
      } finally {
        selling = false;
      }
      buyers.forEach(CompletableFuture::join);

      assertThat(count("OVERLOADED")).isGreaterThan(count("sold"));
      long orders =
          db.number("select count(*) from earmark.request where committed_at is not null");
      assertThat(orders).isBetween(count("sold"), count("sold") + count("unknown"));
      await()
          .atMost(Duration.ofMinutes(3))
          .until(() -> db.number("select count(*) from earmark.claim") == 0);
      assertSold(db, LINES * orders);
    }
  }

  private static DataSource asAdvised(Relay relay) throws SQLException {
    PGSimpleDataSource source = relay.dataSource().unwrap(PGSimpleDataSource.class);
    source.setSocketTimeout(15);
    return source;
  }

  private void assertFlat(String phase, long first) throws InterruptedException {
    Thread.sleep(PHASE.toMillis());
    double ratio = (double) liveHeap() / first;
    System.out.printf("%s: %.2f times the heap, %s%n", phase, ratio, outcomes);
    assertThat(ratio).as(phase).isLessThan(1.25);
  }

  /** The least of a few readings, since the buyers go on making garbage. */
  private static long liveHeap() {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 5; i++) {
      System.gc();
      long used =
          ManagementFactory.getMemoryPoolMXBeans().stream()
              .filter(pool -> pool.getType() == MemoryType.HEAP)
              .mapToLong(pool -> pool.getCollectionUsage().getUsed())
              .sum();
      least = Math.min(least, used);
    }
    return least;
  }

  private int buy(Earmark earmark, int buyer) throws Exception {
    int orders = 0;
    Narayana.transactions().setTransactionTimeout(20);
    while (selling) {
      List<Change> lines =
          IntStream.range(0, LINES)
              .mapToObj(n -> Change.take(STOCK, 1 + (buyer + n) % 100, 1))
              .toList();
      String outcome = order(earmark, Request.of(lines).withId(buyer + "-" + orders++));
      outcomes.computeIfAbsent(outcome, unused -> new AtomicLong()).incrementAndGet();
      if (outcome.equals(ErrorCode.OVERLOADED.name())) {
        Thread.sleep(50);
      }
    }
    return orders;
  }

  private static String order(Earmark earmark, Request request) throws Exception {
    TransactionManager transactions = Narayana.transactions();
    transactions.begin();
    try {
      earmark.submit(request).orThrow();
    } catch (EarmarkException e) {
      transactions.rollback();
      return e.code().name();
    }
    try {
      transactions.commit();
      return "sold";
    } catch (RollbackException e) {
      return "rolled back";
    } catch (HeuristicMixedException e) {
      return "unknown";
    }
  }

  private long count(String outcome) {
    return outcomes.getOrDefault(outcome, new AtomicLong()).get();
  }
}
