package io.earmark.faults.databases;

import static io.earmark.faults.overload.Stock.AT_FIRST;
import static io.earmark.faults.overload.Stock.STOCK;
import static io.earmark.faults.overload.Stock.assertFails;
import static io.earmark.faults.overload.Stock.assertSold;
import static io.earmark.faults.overload.Stock.await;
import static io.earmark.faults.overload.Stock.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Escrow;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Router;
import io.earmark.Terms;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.faults.AtCommit;
import io.earmark.faults.Narayana;
import io.earmark.faults.overload.Stock;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import jakarta.transaction.RollbackException;
import jakarta.transaction.TransactionManager;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Two databases on Narayana. East has the odd products, and west, behind a relay, the even. */
class RouterTest {

  private static final int EAST = 1;
  private static final int WEST = 2;

  private final TransactionManager transactions = Narayana.transactions();
  private final Database east = keeping("id % 2 = 1");
  private final Database west = keeping("id % 2 = 0");
  private final Relay relay;
  private EmbeddedEarmark onEast;
  private EmbeddedEarmark onWest;
  private Router router;
  private Escrow stock;

  RouterTest() throws IOException {
    relay = new Relay(west);
  }

  private static Database keeping(String rows) {
    Database database = Stock.on(Postgres.shared());
    database.execute("delete from product where not (" + rows + ")");
    return database;
  }

  private void start(Duration westTimeout) {
    onEast = EmbeddedEarmark.start(east.dataSource(), transactions, Narayana.registry());
    onWest =
        EmbeddedEarmark.builder(relay.dataSource(), transactions, Narayana.registry())
            .requestTimeout(westTimeout)
            .start();
    router =
        Router.over(
            Map.of("east", onEast.factory(), "west", onWest.factory()),
            key -> Integer.parseInt(key.get(0)) % 2 == 1 ? "east" : "west");
    stock = router.escrow(STOCK);
  }

  private void start() {
    start(Duration.ofSeconds(30));
  }

  /** So short a time-out can pass on a busy machine, so the first, slow calls are made here. */
  private void startImpatient() {
    start(Duration.ofSeconds(2));
    await()
        .ignoreExceptions()
        .until(() -> inTransaction(() -> stock.pin(EAST).add(stock.pin(WEST))) != null);
  }

  @AfterEach
  void stop() throws Exception {
    if (transactions.getTransaction() != null) {
      transactions.rollback();
    }
    onEast.close();
    onWest.close();
    relay.close();
  }

  private <T> T inTransaction(Callable<T> work) throws Exception {
    transactions.begin();
    T result;
    try {
      result = work.call();
    } catch (RuntimeException e) {
      transactions.rollback();
      throw e;
    }
    transactions.commit();
    return result;
  }

  private static Request both(long fromEast, long fromWest) {
    return Request.of(Change.take(STOCK, WEST, fromWest), Change.take(STOCK, EAST, fromEast));
  }

  private void assertSoldOf(long fromEast, long fromWest) {
    assertSold(east, fromEast);
    assertSold(west, fromWest);
  }

  @Test
  void eachCallReachesItsKeyAndOneTransactionSpansBoth() throws Exception {
    start();
    stock.take("2", 1);

    transactions.begin();
    stock.take(1L, 100);
    stock.add(new BigDecimal("2.0"), 100);
    transactions.rollback();

    transactions.begin();
    stock.take(EAST, 7);
    stock.add(WEST, 7);
    assertThat(stock.takeUpTo(4, 10)).isEqualTo("10");
    assertThat(stock.multiply(3, new BigDecimal("0.5"), RoundingMode.DOWN)).isEqualTo("500000");
    assertThat(stock.read(WEST).value()).isEqualTo("1000006");
    transactions.commit();

    assertSoldOf(500_007, 4);
    router.close();
    assertFails(ErrorCode.CLOSED, () -> stock.read(EAST));
  }

  @Test
  void aSpanningRequestReportsItsAmountsInTheOrderAsked() throws Exception {
    start();
    Request request =
        Request.of(
            Change.take(STOCK, WEST, 2),
            Change.takeUpTo(STOCK, EAST, 2 * AT_FIRST),
            Change.add(STOCK, 4, 5));

    Outcome outcome = inTransaction(() -> router.submit(request));

    assertThat(outcome.orThrow().amounts())
        .map(BigDecimal::intValue)
        .containsExactly(2, AT_FIRST, 5);
    assertSoldOf(AT_FIRST, -3);
  }

  @Test
  void whenTheSecondDatabaseRefusesOrRejectsItsPartTheFirstHoldsNothing() throws Exception {
    start();
    transactions.begin();
    stock.take(EAST, 1);

    Outcome outcome = router.submit(both(5, AT_FIRST + 1).withId("r"));
    assertFails(
        ErrorCode.UNKNOWN_KEY,
        () -> router.submit(Request.of(Change.take(STOCK, EAST, 5), Change.take(STOCK, 102, 1))));

    assertThat(((Outcome.Refused) outcome).shortfalls()).singleElement().returns("2", s -> s.key());
    assertThat(east.number("select sum(held)::bigint from earmark.item")).isEqualTo(1);
    assertThat(router.submit(both(10, 10).withId("r"))).isInstanceOf(Outcome.Granted.class);
    transactions.commit();
    assertSoldOf(11, 10);
  }

  @Test
  void aSpanningRequestNeedsATransactionAndCannotNameAQuota() throws Exception {
    start();
    QuotaHandle quota =
        router
            .forKey(EAST)
            .quotas()
            .grant(Terms.lasting(Duration.ofHours(1)), Range.take(STOCK, EAST, 3));

    assertThatThrownBy(() -> router.submit(both(1, 1)))
        .hasMessageContainingAll("EM-303", "[east, west]", "needs a transaction");
    assertFails(ErrorCode.BAD_REQUEST, () -> router.submit(both(1, 1).using(quota)));
    router.submit(Request.of(Change.take(STOCK, 2, 1), Change.take(STOCK, 4, 1))).orThrow();

    transactions.begin();
    router.database("east").use(quota);
    router.submit(both(3, 1)).orThrow();
    transactions.commit();
    assertSoldOf(3, 3);
  }

  @Test
  void aSpanningRequestThatManySendAtOnceIsGrantedOnce() {
    start();
    List<CompletableFuture<Outcome>> calls =
        IntStream.range(0, 8)
            .mapToObj(
                n -> inBackground(() -> inTransaction(() -> router.submit(both(1, 2).withId("r")))))
            .toList();

    List<Outcome> outcomes = calls.stream().map(CompletableFuture::join).toList();

    assertThat(outcomes).filteredOn(Outcome.Granted.class::isInstance).hasSize(1);
    assertThat(outcomes).filteredOn(Outcome.AlreadyDone.class::isInstance).hasSize(7);
    assertSoldOf(1, 2);
  }

  @Test
  void anIdThatOnlyOneOfItsDatabasesHasSeenIsRefused() throws Exception {
    start();
    router.submit(Request.of(Change.take(STOCK, WEST, 2)).withId("r")).orThrow();

    Outcome outcome = inTransaction(() -> router.submit(both(1, 2).withId("r")));

    assertThatThrownBy(outcome::orThrow).hasMessageContainingAll("EM-103", "only [west]");
    assertSoldOf(0, 2);
  }

  @Test
  void withOneDatabaseDownTheOtherGoesOnSelling() throws Exception {
    startImpatient();
    relay.setUp(false);

    stock.take(EAST, 1);
    transactions.begin();
    assertFails(ErrorCode.UNAVAILABLE, () -> router.submit(both(100, 100)));
    stock.take(EAST, 2);
    transactions.commit();
    assertSoldOf(3, 0);

    relay.setUp(true);
    await()
        .ignoreExceptions()
        .until(() -> inTransaction(() -> router.submit(both(10, 10).withId("r"))) != null);
    assertSoldOf(13, 10);
  }

  @Test
  void aDefinitionComesFromWhicheverDatabaseIsThere() {
    start(Duration.ofMillis(100));
    relay.setUp(false);
    Router downFirst =
        Router.over(Map.of("a", onWest.factory(), "b", onEast.factory()), key -> "a");

    assertThat(downFirst.escrow(STOCK).definition().keyColumns()).containsExactly("id");
  }

  @Test
  void aSpanningTransactionRollsBackWholeIfOneDatabaseGoesBeforeItsVote() throws Exception {
    startImpatient();
    transactions.begin();
    stock.take(EAST, 5);
    await().ignoreExceptions().until(() -> stock.tryTake(WEST, 5) != null);
    relay.setUp(false);

    assertThatThrownBy(transactions::commit).isInstanceOf(RollbackException.class);

    assertSold(east, 0);
    relay.setUp(true);
    assertSoldOf(0, 0);
  }

  @Test
  void recoveryFinishesATransactionWhoseSecondDatabaseWentBetweenTheCommits() throws Exception {
    startImpatient();
    transactions.begin();
    stock.take(EAST, 5);
    transactions.getTransaction().enlistResource(new AtCommit(() -> relay.setUp(false)));
    await().ignoreExceptions().until(() -> stock.tryAdd(WEST, 5) != null);

    transactions.commit();

    assertSold(east, 5);
    assertThat(west.strings("select state from earmark.owner")).contains("prepared");
    relay.setUp(true);
    await()
        .until(
            () -> {
              Narayana.recover(onEast.recoveryResource(), onWest.recoveryResource());
              return west.number("select count(*) from earmark.owner where state = 'prepared'")
                  == 0;
            });
    assertSoldOf(5, -5);
  }
}
