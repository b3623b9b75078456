package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Savepoint;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.testkit.Relay;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.ds.PGSimpleDataSource;

class FaultTest {

  /** The first statement of a batch's second round trip, which ends in its commit. */
  private static final String SAVE = "insert into earmark.lane as l";

  @RegisterExtension final Shop shop = new Shop();

  private Relay relay;

  @BeforeEach
  void stock() throws IOException {
    shop.stock("A", 10);
    relay = shop.closing(new Relay(shop.db));
  }

  private Engine relayed(Settings settings) {
    Engine engine =
        shop.closing(Engine.start(new PostgresStore(relay::dataSource, settings), settings));
    await().ignoreExceptions().until(() -> engine.read(STOCK, Key.of("A")) != null);
    return engine;
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCallWhoseCommitIsCutTakesEffectExactlyOnce(boolean commitArrives) throws IOException {
    Engine engine = relayed(Settings.DEFAULT);
    CompletableFuture<Relay.Intercepted> cut = cutAndStayAway();
    CompletableFuture<Outcome> take = inBackground(() -> engine.submit(take("A", 1)));

    if (commitArrives) {
      cut.join().deliver();
    } else {
      cut.join().drop();
    }
    relay.setUp(true);

    assertThat(take.join()).isInstanceOf(Outcome.Granted.class);
    assertThat(shop.stored("A")).isEqualTo(9);
    assertThat(shop.db.number("select count(*) from earmark.lane where fenced and last_batch > 0"))
        .isEqualTo(commitArrives ? 1 : 0);
  }

  private CompletableFuture<Relay.Intercepted> cutAndStayAway() {
    return relay.cutAt(SAVE).whenComplete((intercepted, e) -> relay.setUp(false));
  }

  @Test
  void aPoolThatThrowsAfterTheCommitDoesNotMakeACallCountTwice() {
    AtomicBoolean thrown = new AtomicBoolean();
    PGSimpleDataSource flaky =
        new PGSimpleDataSource() {
          @Override
          public Connection getConnection() throws SQLException {
            Connection real = shop.db.dataSource().getConnection();
            InvocationHandler handler =
                (self, method, arguments) -> {
                  if (method.getName().equals("commit")
                      && Thread.currentThread().getName().equals("batcher")
                      && !thrown.getAndSet(true)) {
                    throw new IllegalStateException("pool trouble");
                  }
                  return method.invoke(real, arguments);
                };
            return (Connection)
                Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {Connection.class}, handler);
          }
        };
    Iterator<String> names =
        Stream.concat(Stream.of("batcher"), Stream.generate(() -> "other")).iterator();
    Engine engine =
        shop.closing(
            Engine.start(
                new PostgresStore(() -> flaky, Settings.DEFAULT),
                Settings.DEFAULT,
                worker -> new Thread(worker, names.next()).start()));

    engine.submit(take("A", 1)).orThrow();

    assertThat(thrown).isTrue();
    assertThat(shop.db.strings("select delta from earmark.version")).containsExactly("-1");
  }

  @Test
  void aCommitThatArrivesAfterItWasGivenUpIsFencedOut() throws IOException {
    Engine engine = relayed(Settings.DEFAULT);
    CompletableFuture<Relay.Intercepted> cut = relay.cutAt(SAVE);
    CompletableFuture<Outcome> take = inBackground(() -> engine.submit(take("A", 1)));
    await().until(() -> shop.db.number("select count(*) from earmark.lane where fenced") == 1);

    cut.join().deliver();

    assertThat(take.join()).isInstanceOf(Outcome.Granted.class);
    assertThat(shop.db.strings("select delta from earmark.version")).containsExactly("-1");
  }

  @Test
  void aCutThatCannotBeSettledIsReportedAsUnknownAndItsIdMakesARepeatSafe() throws IOException {
    Engine engine = relayed(IMPATIENT);
    Request request = take("A", 1).withId("once");
    CompletableFuture<Relay.Intercepted> cut = cutAndStayAway();

    assertFails(() -> engine.submit(request), ErrorCode.OUTCOME_UNKNOWN, "may or may not");

    cut.join().deliver();
    assertThat(shop.engine.submit(request)).isInstanceOf(Outcome.AlreadyDone.class);
    assertThat(shop.stored("A")).isEqualTo(9);
  }

  @Test
  void whileTheDatabaseIsAwayCallsFailAndAfterwardsAllResumes() {
    Engine engine = relayed(IMPATIENT);
    relay.setUp(false);

    assertFails(
        () -> engine.submit(take("A", 1)), ErrorCode.UNAVAILABLE, "Cannot reach the database");
    assertFails(
        () -> engine.read(STOCK, Key.of("A")), ErrorCode.UNAVAILABLE, "Cannot reach the database");

    relay.setUp(true);
    await()
        .ignoreExceptions()
        .until(() -> engine.submit(take("A", 1).withId("r")).orThrow() != null);
    assertThat(shop.stored("A")).isEqualTo(9);
  }

  @Test
  void aBranchWhoseUnflushedHoldWasLostCannotGoOnOrCommit() {
    Branch branch = shop.holding("A", 1);
    branch.submit(take("A", 2)).orThrow();
    shop.db.execute(
        """
        update earmark.owner set steps = 1;
        update earmark.claim set net = -1, held = 1;
        update earmark.item set held = 1""");

    assertFails(
        () -> branch.submit(take("A", 1)), ErrorCode.TRANSACTION_ENDED, "lost some of its holds");
    assertThat(branch.end(Verb.PREPARE, "1:aa:")).isEqualTo(Verdict.LOST);

    assertThat(shop.numbers("A").available()).isEqualTo("10");
  }

  private void noteFlushes() {
    shop.db.execute(
        """
        alter database %s set synchronous_commit = off;
        create table flushes (n serial, setting text);
        create function note() returns trigger language plpgsql security definer as $$
          begin insert into flushes (setting) values (current_setting('synchronous_commit')); return null; end $$;
        create constraint trigger note after insert or update on earmark.lane initially deferred
          for each row execute function note()"""
            .formatted(shop.db.name()));
  }

  /** If a crash brought the draw back, the holder would be refused what it was promised. */
  @Test
  void aRollbackThatReturnsUnitsToALeaseIsFlushed() {
    Branch branch = shop.using(shop.lease("x", Reservation.escrow(Range.take(Shop.STOCK, "A", 2))));
    branch.submit(take("A", 1)).orThrow();
    noteFlushes();

    Shop.rollBack(branch);

    assertThat(shop.db.strings("select setting from flushes order by n")).startsWith("on");
  }

  @Test
  void soIsAReturnToASavepoint() {
    Branch branch = shop.using(shop.lease("x", Reservation.escrow(Shop.STOCK, "A", 2)));
    Savepoint savepoint = branch.savepoint(null);
    branch.submit(take("A", 1)).orThrow();
    noteFlushes();

    savepoint.rollback();

    assertThat(shop.db.strings("select setting from flushes order by n")).startsWith("on");
  }

  @Test
  void promisesAreFlushedEvenWhereTheDatabaseWouldNotAndHoldsAreNot() {
    noteFlushes();
    Branch branch = shop.server(Settings.DEFAULT).begin(null, Duration.ofMinutes(1));

    branch.submit(take("A", 1)).orThrow();
    branch.end(Verb.PREPARE, "1:aa:");

    assertThat(shop.db.strings("select setting from flushes order by n"))
        .containsExactly("off", "on");
  }

  @Test
  void aRequestThatPoisonsItsBatchFailsAlone() {
    shop.db.execute("alter table earmark.request add check (id <> 'poison')");
    List<CompletableFuture<Outcome>> calls =
        IntStream.range(0, 9)
            .mapToObj(
                n ->
                    inBackground(
                        () -> shop.engine.submit(take("A", 1).withId(n == 4 ? "poison" : "r" + n))))
            .toList();

    assertThatThrownBy(calls.get(4)::join).hasMessageContaining("EM-406");
    shop.awaitStored("A", 2);
  }

  @Test
  void pastTheQueuesLimitCallersAreRefusedAtOnce() throws SQLException {
    Engine small = shop.server(new Settings(Duration.ofSeconds(30), Duration.ofMinutes(1), 2));
    small.read(STOCK, Key.of("A"));
    Connection stall = shop.open("lock table earmark.claim");
    List<CompletableFuture<Outcome>> calls =
        IntStream.range(0, 10)
            .mapToObj(n -> inBackground(() -> small.submit(take("A", 1))))
            .toList();

    await().until(() -> calls.stream().anyMatch(CompletableFuture::isCompletedExceptionally));
    stall.rollback();

    await().until(() -> calls.stream().allMatch(CompletableFuture::isDone));
    List<CompletableFuture<Outcome>> refused =
        calls.stream().filter(CompletableFuture::isCompletedExceptionally).toList();
    refused.forEach(call -> assertThatThrownBy(call::join).hasMessageContaining("EM-404"));
    shop.awaitStored("A", refused.size());
  }
}
