package io.earmark.faults.overload;

import static io.earmark.faults.overload.Stock.STOCK;
import static io.earmark.faults.overload.Stock.assertSold;
import static io.earmark.faults.overload.Stock.await;
import static io.earmark.faults.overload.Stock.inBackground;
import static io.earmark.faults.overload.Stock.take;
import static javax.transaction.xa.XAException.XAER_RMFAIL;
import static javax.transaction.xa.XAException.XA_RBCOMMFAIL;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Earmark;
import io.earmark.EarmarkEvent;
import io.earmark.EarmarkException;
import io.earmark.Escrow;
import io.earmark.LeaseHandle;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.Subscription;
import io.earmark.Terms;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.connector.internal.Databases;
import io.earmark.connector.internal.ManagedDatabase;
import io.earmark.connector.internal.PooledConnection;
import io.earmark.faults.FreshXid;
import io.earmark.faults.Narayana;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.testkit.Database;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import javax.sql.DataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/**
 * Every kind of call, while the database is away. It stays away until all have returned, and then
 * the same adapters must do everything again. One adapter has connections and open transactions
 * when the outage begins, and one starts during it.
 */
@SuppressWarnings("try") // It closes only what does not throw InterruptedException.
final class Outage implements AutoCloseable {

  private static final Duration TIMEOUT = Duration.ofSeconds(1);
  private static final Terms AN_HOUR = Terms.lasting(Duration.ofHours(1));

  private static final String GAVE_UP = "EM-401 Gave up after 1s";
  private static final String TRY_AGAIN = "XA " + XAER_RMFAIL + " " + GAVE_UP;
  private static final String NO_VOTE = "XA " + XA_RBCOMMFAIL + " " + GAVE_UP;
  private static final String RETURNED = "returned";

  private interface Call {
    void run() throws Exception;
  }

  private record Expected(String start, CompletableFuture<String> outcome) {}

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  private final Map<String, Expected> calls = new LinkedHashMap<>();
  private final Set<String> heard = ConcurrentHashMap.newKeySet();
  private ManagedDatabase warm;
  private XAResource xa;

  @Override
  public void close() throws Exception {
    while (!opened.isEmpty()) {
      opened.pop().close();
    }
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.push(resource);
    return resource;
  }

  void outlast(Database db, Callable<DataSource> sources, Runnable leave, Runnable comeBack)
      throws Exception {
    startWarm(sources.call());
    Xid toCommit = prepared(1);
    Xid toRollBack = prepared(2);
    Xid[] active = {holding(3), holding(4), holding(5)};

    leave.run();
    EmbeddedEarmark cold = closing(embedded(sources.call()));
    expect(RETURNED, "subscribe", () -> cold.subscribe(Subscription.named("cold"), this::cold));
    expect(RETURNED, "stop", embedded(sources.call())::close);
    expect(GAVE_UP, "first call", () -> cold.factory().open().submit(take(1)));
    directCalls(new PooledConnection(warm).getConnection(null, null));
    xaCalls(toCommit, toRollBack, active);
    await().until(() -> calls.values().stream().allMatch(call -> call.outcome().isDone()));
    calls.forEach(
        (name, call) -> assertThat(call.outcome().join()).as(name).startsWith(call.start()));
    comeBack.run();

    Xid[] inDoubt = eventually(() -> xa.recover(XAResource.TMSTARTRSCAN));
    assertThat(inDoubt)
        .extracting(Xid::getGlobalTransactionId)
        .contains(toCommit.getGlobalTransactionId(), toRollBack.getGlobalTransactionId());
    finish(() -> xa.commit(toCommit, false));
    for (Xid xid : eventually(() -> xa.recover(XAResource.TMSTARTRSCAN))) {
      finish(() -> xa.rollback(xid));
    }
    eventually(() -> cold.factory().open().submit(take(1).withId("after")).orThrow());
    await().until(() -> db.number("select count(*) from earmark.subscription") == 2);
    Earmark earmark = cold.factory().open();
    eventually(() -> earmark.leases().grant(Terms.lasting(Duration.ofMillis(1)).withId("brief")));
    await().untilAsserted(() -> assertThat(heard).contains("warm EXPIRED", "cold EXPIRED"));
    assertSold(db, 2);
  }

  private void startWarm(DataSource source) throws Exception {
    // As a server's data source is configured.
    source.setLoginTimeout(5);
    Settings settings = new Settings(TIMEOUT, Duration.ofMinutes(5), 100);
    warm = closing(new Databases(settings, Engine::runOnDaemon, null)).open("warm", () -> source);
    xa = new PooledConnection(warm).getXAResource();
    warm.inflow()
        .start(
            Subscription.named("warm"),
            Narayana.transactions(),
            event -> heard.add("warm " + event.type()));
  }

  private void cold(EarmarkEvent event) {
    heard.add("cold " + event.type());
  }

  private static EmbeddedEarmark embedded(DataSource source) {
    return EmbeddedEarmark.builder(source, Narayana.transactions(), Narayana.registry())
        .requestTimeout(TIMEOUT)
        .start();
  }

  private void directCalls(Earmark earmark) {
    Escrow stock = earmark.escrow(STOCK);
    LeaseHandle lease = new LeaseHandle(UUID.randomUUID());
    QuotaHandle quota = new QuotaHandle(UUID.randomUUID());
    expect(GAVE_UP, "take", () -> stock.take(6, 1));
    expect(GAVE_UP, "add", () -> stock.add(6, 1));
    expect(GAVE_UP, "read", () -> stock.read(6));
    expect(GAVE_UP, "definition", stock::definition);
    expect(GAVE_UP, "roles", earmark::roles);
    expect(GAVE_UP, "terminate", () -> earmark.terminate(UUID.randomUUID()));
    expect(GAVE_UP, "part", () -> earmark.runIndependently(own -> own.submit(take(6))));
    expect(GAVE_UP, "row", () -> earmark.multiversion("product").read(6));
    expect(GAVE_UP, "quota", () -> earmark.quotas().grant(AN_HOUR, Range.take(STOCK, 6, 1)));
    expect(GAVE_UP, "extend", () -> earmark.quotas().extend(quota, Duration.ofHours(1)));
    expect(GAVE_UP, "cancel", () -> earmark.quotas().cancel(quota));
    expect(GAVE_UP, "lease", () -> earmark.leases().grant(AN_HOUR));
    expect(
        GAVE_UP,
        "slot",
        () -> earmark.leases().reserve(lease, Reservation.slot("product", "id = 6")));
    expect(GAVE_UP, "standing", () -> earmark.leases().standing(lease));
    expect(GAVE_UP, "release", () -> earmark.leases().release(lease));
    expect(GAVE_UP, "long transaction", () -> earmark.longTransactions().begin(lease));
  }

  private void xaCalls(Xid toCommit, Xid toRollBack, Xid[] active) {
    expect(GAVE_UP, "take in a branch", () -> inBranch(earmark -> earmark.submit(take(6))));
    expect(GAVE_UP, "pin", () -> inBranch(earmark -> earmark.escrow(STOCK).pin(6)));
    expect(GAVE_UP, "assume", () -> inBranch(earmark -> earmark.assume("clerk")));
    expect(NO_VOTE, "prepare", () -> xa.prepare(active[0]));
    expect(NO_VOTE, "one-phase commit", () -> xa.commit(active[1], true));
    expect(RETURNED, "rollback of an active branch", () -> xa.rollback(active[2]));
    expect(TRY_AGAIN, "commit", () -> xa.commit(toCommit, false));
    expect(TRY_AGAIN, "rollback", () -> xa.rollback(toRollBack));
    expect(TRY_AGAIN, "commit by recovery", () -> xa.commit(new FreshXid(), false));
    expect(TRY_AGAIN, "forget", () -> xa.forget(new FreshXid()));
    expect(TRY_AGAIN, "recover", () -> xa.recover(XAResource.TMSTARTRSCAN));
  }

  private Xid inBranch(Consumer<Earmark> work) throws XAException {
    PooledConnection connection = new PooledConnection(warm);
    XAResource own = connection.getXAResource();
    Xid xid = new FreshXid();
    own.start(xid, XAResource.TMNOFLAGS);
    try {
      work.accept(connection.getConnection(null, null));
    } catch (EarmarkException e) {
      own.rollback(xid);
      throw e;
    }
    own.end(xid, XAResource.TMSUCCESS);
    return xid;
  }

  private Xid holding(int product) {
    return eventually(() -> inBranch(earmark -> earmark.submit(take(product)).orThrow()));
  }

  private Xid prepared(int product) {
    return eventually(
        () -> {
          Xid xid = holding(product);
          xa.prepare(xid);
          return xid;
        });
  }

  private void expect(String start, String name, Call call) {
    calls.put(name, new Expected(start, inBackground(() -> outcomeOf(call))));
  }

  private static String outcomeOf(Call call) throws Exception {
    try {
      call.run();
      return RETURNED;
    } catch (EarmarkException e) {
      return e.getMessage();
    } catch (XAException e) {
      return "XA " + e.errorCode + " " + e.getMessage();
    }
  }

  /** A short time-out can pass on a busy machine even while the database is there. */
  private static <T> T eventually(Callable<T> call) {
    return await().ignoreExceptions().until(call, result -> true);
  }

  /** Repeats it as a manager would. The books show what came of it. */
  private static void finish(Call call) {
    await().until(() -> !outcomeOf(call).startsWith("XA " + XAER_RMFAIL));
  }
}
