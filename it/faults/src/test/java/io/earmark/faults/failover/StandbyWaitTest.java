package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.STOCK;
import static io.earmark.faults.failover.Shop.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.faults.FreshXid;
import io.earmark.faults.Narayana;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import jakarta.transaction.TransactionManager;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * PostgreSQL commits first and waits for its standby afterwards. When that wait is broken off, the
 * commit is there for all to read, and a failover would still lose it. Nobody may be told of it.
 */
class StandbyWaitTest {

  private static final String WAITING = "from pg_stat_activity where wait_event = 'SyncRep'";
  private static final Reservation ONE = Reservation.escrow(STOCK, "A", 1);

  private static Pair pair;

  private final ExecutorService callers = Executors.newCachedThreadPool();
  private final String id = UUID.randomUUID().toString();
  private final Terms terms = Terms.lasting(Duration.ofDays(1)).withId(id);
  private Shop shop;

  @BeforeAll
  static void startServers() throws IOException {
    pair = new Pair(true);
  }

  @AfterAll
  static void stopServers() throws IOException {
    pair.close();
  }

  @BeforeEach
  void openShop() {
    shop = new Shop(pair.url());
    Shop.insist(() -> shop.stock.read("A"));
  }

  @AfterEach
  void closeShop() {
    pair.connect();
    callers.shutdownNow();
    shop.close();
  }

  private <T> Future<T> call(Callable<T> call) {
    return callers.submit(() -> Shop.insist(call));
  }

  private static List<String> waits() {
    return pair.onPrimary.strings("select pid || ' ' || query_start " + WAITING);
  }

  /** Checks that the call waits for the standby, in a transaction that is none of these. */
  private static List<String> assertWaits(Future<?> call, List<String> earlier) {
    List<String> waits =
        eventually()
            .until(StandbyWaitTest::waits, now -> call.isDone() || !earlier.containsAll(now));
    assertThat(call).as("a call whose result the standby lacks").isNotDone();
    return waits;
  }

  /** Another server's engine. */
  private static Engine other() {
    Settings settings = Settings.DEFAULT;
    return Engine.start(new PostgresStore(pair.onPrimary::dataSource, settings), settings);
  }

  /** Leaves a commit that only the primary has, from a server that has since stopped. */
  private void commitOnPrimaryAlone(Function<Engine, Object> work) {
    Engine other = other();
    pair.cut();
    assertWaits(callers.submit(() -> work.apply(other)), List.of());
    Future<?> stop = callers.submit(other::close);
    eventually().until(() -> breakWaits("terminate") == 0 && stop.isDone() && waits().isEmpty());
  }

  private static long breakWaits(String how) {
    return pair.onPrimary.number("select count(pg_" + how + "_backend(pid)) " + WAITING);
  }

  private static <T> T answer(Future<T> call) throws Exception {
    pair.connect();
    return call.get(2, TimeUnit.MINUTES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"cancel", "terminate"})
  void aGrantWhoseWaitIsBrokenOffWaitsAgain(String how) throws Exception {
    pair.cut();
    Future<LeaseHandle> grant = call(() -> shop.earmark.leases().grant(terms, ONE));
    List<String> waits = assertWaits(grant, List.of());

    // The second is the wait of the fence, which finds that the grant has committed.
    for (int i = 0; i < 2; i++) {
      breakWaits(how);
      waits = assertWaits(grant, waits);
    }

    LeaseHandle lease = answer(grant);
    assertThat(shop.earmark.leases().reservations(lease))
        .extracting(reserved -> reserved.take().intValue())
        .containsExactly(1);
  }

  @Test
  void aRepeatedRequestIsNotDoneUntilTheStandbyHasIt() throws Exception {
    Request request = Request.of(Change.take(STOCK, "A", 1)).withId(id);
    commitOnPrimaryAlone(other -> other.submit(request));

    Future<Outcome> repeat = call(() -> shop.earmark.submit(request));

    assertWaits(repeat, List.of());
    assertThat(answer(repeat)).isInstanceOf(Outcome.AlreadyDone.class);
  }

  @Test
  void aRepeatedCancellationWaitsToo() throws Exception {
    QuotaHandle quota = shop.earmark.quotas().grant(terms, Range.take(STOCK, "A", 1));
    commitOnPrimaryAlone(other -> other.quotas(Caller.ANONYMOUS).cancel(quota));

    Future<Standing> repeat = call(() -> shop.earmark.quotas().cancel(quota));

    assertWaits(repeat, List.of());
    assertThat(answer(repeat).state()).isEqualTo(Standing.State.CANCELLED);
  }

  /**
   * A manager that hears that a branch is over drops it from its log. If the standby then had it as
   * prepared, the manager would roll back what it had decided to commit.
   */
  @ParameterizedTest
  @ValueSource(strings = {"commit", "recover"})
  void recoveryDoesNotHearThatABranchIsOverUntilTheStandbyHasItsCommit(String verb)
      throws Exception {
    UUID branch = prepareBranch();
    Xid xid = scan().get(0);
    commitOnPrimaryAlone(other -> other.end(Verb.COMMIT, branch));
    assertThat(Shop.inDoubt(pair.onPrimary)).isEmpty();

    Future<?> repeat =
        callers.submit(
            () ->
                verb.equals("commit")
                    ? eventually().until(() -> commit(xid), code -> code != XAException.XAER_RMFAIL)
                    : eventually().ignoreExceptions().until(this::scan, xids -> true));

    assertWaits(repeat, List.of());
    assertThat(answer(repeat)).isIn(XAException.XAER_NOTA, XAResource.XA_OK, List.of());
  }

  @ParameterizedTest
  @ValueSource(strings = {"commit", "recover"})
  void norDoesItHearSoOfTheApplicationsOwnBranch(String verb) throws Exception {
    Xid xid = new FreshXid();
    XAConnection jdbc = shop.connect();
    XAResource xa = jdbc.getXAResource();
    try (Statement sql = jdbc.getConnection().createStatement()) {
      xa.start(xid, XAResource.TMNOFLAGS);
      sql.execute("insert into orders values ('" + id + "', 0)");
      xa.end(xid, XAResource.TMSUCCESS);
      xa.prepare(xid);
      pair.cut();
      Future<Integer> commit = callers.submit(() -> commit(xa, xid));
      List<String> waits = assertWaits(commit, List.of());
      breakWaits("cancel");
      assertWaits(commit, waits);
      breakWaits("cancel");
      assertThat(commit.get()).isEqualTo(XAException.XAER_RMFAIL);

      Future<Integer> repeat =
          callers.submit(
              () ->
                  verb.equals("commit")
                      ? commit(xa, xid)
                      : xa.recover(XAResource.TMSTARTRSCAN).length);

      assertWaits(repeat, List.of());
      assertThat(answer(repeat)).isIn(XAException.XAER_NOTA, XAException.XAER_RMERR, 0);
    } finally {
      jdbc.close();
    }
  }

  private List<Xid> scan() throws XAException {
    return List.of(shop.adapter().recoveryResource().recover(XAResource.TMSTARTRSCAN));
  }

  /** Prepares a branch on a server that then stops. */
  private UUID prepareBranch() {
    try (Engine engine = other()) {
      String xid = "7:" + id.replace("-", "") + ":01";
      Branch branch = engine.begin(xid, Duration.ofMinutes(2));
      branch.submit(Request.of(Change.take(STOCK, "A", 1))).orThrow();
      assertThat(branch.end(Verb.PREPARE, xid)).isEqualTo(Verdict.DONE);
      return branch.id();
    }
  }

  private int commit(Xid xid) {
    return commit(shop.adapter().recoveryResource(), xid);
  }

  private static int commit(XAResource resource, Xid xid) {
    try {
      resource.commit(xid, false);
      return XAResource.XA_OK;
    } catch (XAException e) {
      return e.errorCode;
    }
  }

  @ParameterizedTest
  @CsvSource({"off, on", "local, on", "remote_write, on", "on, on", "remote_apply, remote_apply"})
  void aPromiseWaitsForTheStandbysDiskWhateverTheSetting(String given, String used)
      throws Exception {
    pair.onPrimary.execute(
        """
        create table if not exists seen (setting text);
        truncate seen;
        create or replace function note() returns trigger language plpgsql as $$
          begin
            insert into public.seen values (current_setting('synchronous_commit'));
            raise warning 'not about the standby';
            return null;
          end $$;
        create or replace trigger note after update on product for each row execute function note()""");
    Request request = Request.of(Change.take(STOCK, "A", 1)).withId(id);
    try (Shop lax = new Shop(pair.url() + "&options=-c%20synchronous_commit=" + given)) {
      Shop.insist(() -> lax.earmark.submit(request).orThrow());
    }

    assertThat(pair.onPrimary.strings("select setting from seen")).containsExactly(used);
    assertThat(
            pair.onPrimary.number(
                "select count(*) from earmark.lane where fenced and seen_at > (select committed_at from earmark.request where id = '"
                    + id
                    + "')"))
        .as("batches put in doubt by the trigger's warning")
        .isZero();
  }

  @Test
  void aHoldDoesNotWaitForTheStandby() throws Exception {
    pair.cut();
    TransactionManager manager = Narayana.transactions();
    manager.begin();
    try {
      assertThat(shop.stock.tryTake("A", 1)).isInstanceOf(Outcome.Granted.class);
    } finally {
      manager.rollback();
    }
    assertThat(waits()).isEmpty();
  }

  /** As behind a name or a proxy that leads to the wrong node for a while. */
  @Test
  void aStandbyAnswersNothingAndItsConnectionsLeaveThePool() throws Exception {
    AtomicReference<Database> target = new AtomicReference<>(pair.onStandby);
    DataSource moving =
        new PGSimpleDataSource() {
          private static final long serialVersionUID = 1L;

          @Override
          public Connection getConnection() throws SQLException {
            return target.get().dataSource().getConnection();
          }
        };
    try (Shop misled = Shop.impatient(pair.url(), moving)) {
      Future<Throwable> scan =
          callers.submit(
              () ->
                  catchThrowableOfType(
                      XAException.class,
                      () -> misled.adapter().recoveryResource().recover(XAResource.TMSTARTRSCAN)));
      eventually()
          .untilAsserted(
              () ->
                  assertThatThrownBy(() -> misled.stock.read("A"))
                      .hasMessageStartingWith("EM-401")
                      .hasMessageContaining("read-only"));
      assertThat(scan.get()).hasFieldOrPropertyWithValue("errorCode", XAException.XAER_RMFAIL);

      target.set(pair.onPrimary);

      LeaseHandle lease = Shop.insist(() -> misled.earmark.leases().grant(terms, ONE));
      assertThat(Shop.insist(() -> misled.earmark.leases().standing(lease)).active()).isTrue();
    }
  }

  @Test
  void anOperatorCanStillLookAtAStandby() {
    try (Admin admin = Admin.connect(pair.onStandby.dataSource())) {
      assertThat(admin.columns().find(STOCK).name()).isEqualTo(STOCK);
      assertThat(admin.tables().spellKey(STOCK, "A")).isEqualTo("A");
      assertThat(admin.verify().faults()).isEmpty();
    }
  }
}
