package io.earmark.faults.overload;

import static io.earmark.faults.overload.Stock.await;
import static io.earmark.faults.overload.Stock.inBackground;
import static io.earmark.faults.overload.Stock.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.earmark.Outcome;
import io.earmark.Subscription;
import io.earmark.Terms;
import io.earmark.connector.internal.Databases;
import io.earmark.connector.internal.ManagedDatabase;
import io.earmark.connector.internal.PooledConnection;
import io.earmark.faults.FreshXid;
import io.earmark.faults.Narayana;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.sql.DataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What an adapter must not wait for, or keep, because one of its databases is away. */
class AbsentDatabaseTest {

  private static final Duration LONGER_THAN_A_TEST = Duration.ofMinutes(5);

  private final Database db = Stock.on(Postgres.shared());
  private final Relay relay;
  private Databases adapter = adapter(LONGER_THAN_A_TEST);

  AbsentDatabaseTest() throws IOException {
    relay = new Relay(db);
  }

  private static Databases adapter(Duration requestTimeout) {
    return new Databases(
        new Settings(requestTimeout, LONGER_THAN_A_TEST, 100), Engine::runOnDaemon, null);
  }

  private ManagedDatabase open(String name, DataSource source) {
    return adapter.open(name, () -> source);
  }

  @AfterEach
  void close() throws IOException {
    relay.close();
    adapter.close();
  }

  @Test
  void aStopWaitsForAllItsDatabasesAtOnce() {
    relay.setSilent(true);
    List<PooledConnection> connections =
        Stream.of("a", "b", "c")
            .map(name -> new PooledConnection(open(name, relay.dataSource())))
            .toList();
    await().until(() -> relay.accepted() == 3);

    CompletableFuture<?> stop = CompletableFuture.runAsync(adapter::close);

    await().until(() -> connections.stream().noneMatch(PooledConnection::isValid));
    assertThat(stop).isNotDone();
  }

  @Test
  void aListenerThatIsFinishingAtAStopCanStillUseAnotherDatabase() throws Exception {
    List<ManagedDatabase> databases =
        List.of(open("a", db.dataSource()), open("b", db.dataSource()));
    CountDownLatch listening = new CountDownLatch(1);
    CompletableFuture<Boolean> stopping = new CompletableFuture<>();
    CompletableFuture<Outcome> sale = new CompletableFuture<>();
    databases
        .get(1)
        .inflow()
        .start(
            Subscription.named("late"),
            Narayana.transactions(),
            event -> {
              listening.countDown();
              stopping.join();
              sale.completeAsync(
                      () ->
                          new PooledConnection(databases.get(0))
                              .getConnection(null, null)
                              .submit(take(1)))
                  .join();
            });
    new PooledConnection(databases.get(1))
        .getConnection(null, null)
        .leases()
        .grant(Terms.lasting(Duration.ofMillis(1)));
    assertThat(listening.await(1, TimeUnit.MINUTES)).isTrue();

    Thread stop = new Thread(adapter::close);
    stop.start();
    await().until(() -> isWaitingForListeners(stop));
    stopping.complete(true);

    assertThat(sale.get(1, TimeUnit.MINUTES)).isInstanceOf(Outcome.Granted.class);
  }

  private static boolean isWaitingForListeners(Thread stop) {
    return Stream.of(stop.getStackTrace()).anyMatch(at -> at.getMethodName().equals("awaitLoops"));
  }

  @Test
  void subscribingDoesNotWaitForASilentDatabase() {
    relay.setSilent(true);
    adapter = adapter(Duration.ofMillis(100));
    ManagedDatabase silent = open("silent", relay.dataSource());

    assertThat(
            inBackground(
                () ->
                    silent
                        .inflow()
                        .start(Subscription.named("early"), Narayana.transactions(), event -> {})))
        .succeedsWithin(Duration.ofMinutes(1));
  }

  @Test
  void enlistingOneDatabaseDoesNotWaitForAnotherThatIsKnownToBeAway() {
    relay.setUp(false);
    XAResource away = new PooledConnection(open("away", relay.dataSource())).getXAResource();
    XAResource there = new PooledConnection(open("there", db.dataSource())).getXAResource();
    // Its sweeper has tried again, so the first attempt has failed.
    await().until(() -> relay.accepted() >= 2);

    assertThat(inBackground(() -> there.isSameRM(away) || away.isSameRM(there)))
        .succeedsWithin(Duration.ofMinutes(1))
        .isEqualTo(false);

    relay.setUp(true);
    await().until(() -> there.isSameRM(away));
  }

  @Test
  void failedVotesThatNoManagerRollsBackDoNotPileUp() throws XAException {
    XAResource xa = new PooledConnection(open("main", db.dataSource())).getXAResource();
    List<Xid> xids = new ArrayList<>();
    for (int i = 0; i < 3000; i++) {
      Xid xid = new FreshXid();
      xa.start(xid, XAResource.TMNOFLAGS);
      xa.end(xid, XAResource.TMFAIL);
      assertThat(voteOn(xa, xid)).isEqualTo(XAException.XA_RBROLLBACK);
      xids.add(xid);
    }

    assertThat(voteOn(xa, xids.get(1999))).isEqualTo(XAException.XAER_NOTA);
    xa.rollback(xids.get(2000));
  }

  private static int voteOn(XAResource xa, Xid xid) {
    return catchThrowableOfType(XAException.class, () -> xa.prepare(xid)).errorCode;
  }
}
