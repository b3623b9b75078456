package io.earmark.connector;

import static io.earmark.connector.Rig.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.Escrow;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.internal.owner.Verb;
import io.earmark.testkit.Database;
import io.earmark.testkit.Lender;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Synchronization;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.xa.PGXADataSource;

/** All that holds under XA, and what is particular to a mark. */
class OneDatabaseTest extends NarayanaTest {

  private static final Terms AN_HOUR = Terms.lasting(Duration.ofHours(1));

  private final List<String> steps = new CopyOnWriteArrayList<>();
  private final DataSource application = Lender.of(this::enlisted);

  /** Runs between the mark and the commit. */
  private Callable<?> afterMark = () -> null;

  /** Runs before Earmark hears how the commit went. */
  private Callable<?> afterCommit = () -> null;

  private boolean loseTheAnswer;

  @Override
  EmbeddedEarmark.Builder builder() {
    return super.builder().applicationDataSource(application);
  }

  /** Enlists the application's connection, so that the manager's calls on it are seen. */
  @Override
  Connection enlisted() throws Exception {
    if (registry().getResource(this) == null) {
      manager.getTransaction().enlistResource(new Watched(jdbc.getXAResource()));
      registry().putResource(this, true);
    }
    return sql;
  }

  private final class Watched implements XAResource {
    private final XAResource real;

    Watched(XAResource real) {
      this.real = real;
    }

    @Override
    public int prepare(Xid xid) throws XAException {
      steps.add("prepare");
      return real.prepare(xid);
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
      steps.add("commit");
      assertThatCode(afterMark::call).doesNotThrowAnyException();
      try {
        real.commit(xid, onePhase);
      } finally {
        assertThatCode(afterCommit::call).doesNotThrowAnyException();
      }
      if (loseTheAnswer) {
        throw new XAException(XAException.XAER_RMFAIL);
      }
    }

    @Override
    public void start(Xid xid, int flags) throws XAException {
      real.start(xid, flags);
    }

    @Override
    public void end(Xid xid, int flags) throws XAException {
      real.end(xid, flags);
    }

    @Override
    public void rollback(Xid xid) throws XAException {
      real.rollback(xid);
    }

    @Override
    public void forget(Xid xid) throws XAException {
      real.forget(xid);
    }

    @Override
    public Xid[] recover(int flags) throws XAException {
      return real.recover(flags);
    }

    @Override
    public boolean isSameRM(XAResource other) throws XAException {
      return false;
    }

    @Override
    public int getTransactionTimeout() throws XAException {
      return 0;
    }

    @Override
    public boolean setTransactionTimeout(int seconds) throws XAException {
      return false;
    }
  }

  private Earmark start(EmbeddedEarmark.Builder builder) {
    return rig.closing(builder.start()).factory().open();
  }

  private void assertCommitFails(String why) {
    assertThatThrownBy(manager::commit)
        .isInstanceOf(RollbackException.class)
        .hasStackTraceContaining(why);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nothingIsPreparedAndTheNextCallSeesTheCommit(boolean writesARow) throws Exception {
    manager.begin();
    earmark.submit(Request.of(Change.add(STOCK, "A", 5)).withId("delivery"));
    if (writesARow) {
      jdbc("update product set name = 'renamed'");
    }
    manager.commit();

    assertThat(steps).containsExactly("commit");
    assertThat(stock.read("A").available()).isEqualTo("15");
    assertThat(((Outcome.Refused) stock.tryTake("A", 99)).shortfalls().get(0).numbers().available())
        .isEqualTo("15");
    stock.take("A", 15);
    assertThat(earmark.submit(Request.of(Change.add(STOCK, "A", 5)).withId("delivery")))
        .isInstanceOf(Outcome.AlreadyDone.class);
    rig.assertSettledAt(0);
  }

  @Test
  void aTransactionThatOnlyReadsNeedsNoConnection() throws Exception {
    manager.begin();
    assertThat(stock.tryTake("A", 11)).isInstanceOf(Outcome.Refused.class);
    manager.commit();

    assertThat(steps).isEmpty();
  }

  @Test
  void anApplicationsRoleCommitsItsOwnBranchAndNoOther() throws Exception {
    rig.db.execute("create role marking_app");
    manager.begin();
    stock.take("A", 3);
    String[] other =
        rig.db.strings("select id || ' ' || xid from earmark.owner").get(0).split(" ", -1);
    assertThat(
            rig.db.strings(
                "select earmark.mark('%s', '%s', 1, 1) from pg_current_xact_id()"
                    .formatted(other[0], other[1])))
        .containsExactly("unknown");
    jdbc("set local role marking_app; set local synchronous_commit = off");
    afterMark =
        () -> {
          try (Statement statement = sql.createStatement()) {
            return statement.execute(
                "select 1 / (current_setting('synchronous_commit') = 'on')::integer");
          }
        };
    manager.commit();

    rig.assertSettledAt(7);
  }

  @Test
  void aMarkCannotCommitWithoutItsHolds() throws Exception {
    manager.begin();
    stock.take("A", 3);
    jdbc("update product set name = 'renamed'");
    rig.db.execute("delete from earmark.claim; update earmark.item set held = 0");

    assertCommitFails("lost some of its holds");
    assertThat(rig.db.strings("select name from product")).containsExactly("thing");
    rig.assertSettledAt(10);
  }

  @Test
  void norAfterItsDeadlineOrAnOperatorsRollback() throws Exception {
    manager.begin();
    stock.take("A", 3);
    rig.force(Verb.FORCE_ROLLBACK);
    assertCommitFails("an operator has rolled it back");

    manager.begin();
    stock.take("A", 3);
    rig.db.execute("update earmark.owner set deadline = now()");
    assertCommitFails("its time-out has passed");
    rig.assertSettledAt(10);
  }

  @Test
  void aHoldCannotExpireUnderAMarkThatMayYetCommit() throws Exception {
    Escrow brief = start(builder().transactionTimeout(Duration.ofSeconds(3))).escrow(STOCK);
    Escrow rival = start(super.builder().requestTimeout(Duration.ofMillis(600))).escrow(STOCK);
    brief.read("A");
    rival.read("A");
    List<Object> answers = new ArrayList<>();
    afterMark =
        () -> {
          await()
              .until(
                  () ->
                      rig.db.number("select count(*) from earmark.owner where deadline < now()")
                          == 1);
          answers.add(
              CompletableFuture.supplyAsync(
                      () -> rival.tryTake("A", 1), task -> new Thread(task).start())
                  .get());
          return answers.add(catchThrowable(() -> rig.db.execute("update product set stock = 0")));
        };
    manager.begin();
    brief.take("A", 10);
    manager.commit();

    assertThat(answers.get(0)).isInstanceOf(Outcome.Refused.class);
    assertThat((Throwable) answers.get(1)).hasStackTraceContaining("EM-104");
    rig.assertSettledAt(0);
  }

  @Test
  void aCommitWhoseAnswerIsLostStillCounts() throws Exception {
    loseTheAnswer = true;
    manager.begin();
    stock.take("A", 3);

    assertThatThrownBy(manager::commit).isInstanceOf(HeuristicMixedException.class);
    rig.assertSettledAt(7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"lost", "committed", "late"})
  void aCutDuringTheCommitLeavesTheRowAndTheStockWithOneFate(String fate) throws Exception {
    Relay relay = rig.closing(new Relay(rig.db));
    PGXADataSource relayed = new Database(relay.port(), rig.db.name()).xaDataSource();
    relayed.setSslMode("disable");
    jdbc.close();
    jdbc = relayed.getXAConnection();
    sql = jdbc.getConnection();
    CompletableFuture<Relay.Intercepted> commit = relay.cutAt("COMMIT");
    afterCommit =
        () -> {
          if (fate.equals("committed")) {
            commit.join().deliver();
          }
          return null;
        };
    manager.begin();
    stock.take("A", 3);
    jdbc("insert into product values ('order', 'of three', 0)");

    assertThatThrownBy(manager::commit)
        .isInstanceOfAny(HeuristicMixedException.class, RollbackException.class);
    assertThat(stock.read("A").available()).isEqualTo("7");
    if (fate.equals("late")) {
      commit.join().deliver();
    }
    commit.join().drop();
    // Narayana tells Earmark that this has committed, so a lost mark leaves its hold to the
    // deadline.
    rig.db.execute(
        "update earmark.owner set deadline = now(), due = now() where state = 'active'; update earmark.claim set due = least(due, now())");

    rig.assertSettledAt(fate.equals("lost") ? 10 : 7);
    assertThat(rig.db.number("select count(*) from product"))
        .isEqualTo(fate.equals("lost") ? 1 : 2);
  }

  @Test
  void aQuotaIsUsedUpAndALeaseIsDrawnOn() throws Exception {
    QuotaHandle quota = earmark.quotas().grant(AN_HOUR, Range.take(STOCK, "A", 4));
    LeaseHandle lease =
        earmark.leases().grant(AN_HOUR, Reservation.escrow(Range.take(STOCK, "A", 6)));
    manager.begin();
    earmark.use(quota);
    stock.take("A", 3);
    manager.commit();
    assertThat(earmark.quotas().standing(quota).state()).isEqualTo(Standing.State.USED);
    assertThat(stock.read("A").available()).isEqualTo("1");

    manager.begin();
    earmark.use(lease);
    stock.take("A", 2);
    manager.commit();
    manager.begin();
    earmark.use(lease);
    stock.take("A", 2);
    earmark.leases().revoke(lease, "needed");

    assertCommitFails("has ended (revoked by anonymous: needed)");
    assertThat(steps).containsExactly("commit", "commit");
    rig.assertSettledAt(5);
  }

  @Test
  void aMultiversionTransactionCommits() throws Exception {
    rig.db.execute(
        "create table note (id int primary key, text text); select earmark.add_multiversion('note')");
    manager.begin();
    earmark.multiversion("note").insert(Map.of("id", 1, "text", "kept"));
    manager.commit();

    assertThat(steps).containsExactly("commit");
    await().until(() -> rig.db.strings("select text from note").equals(List.of("kept")));
  }

  @Test
  void aLaterSynchronizationCanStillTake() throws Exception {
    manager.begin();
    stock.read("A");
    registry()
        .registerInterposedSynchronization(
            new Synchronization() {
              @Override
              public void beforeCompletion() {
                stock.take("A", 4);
              }

              @Override
              public void afterCompletion(int status) {}
            });
    manager.commit();

    rig.assertSettledAt(6);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"isolation level repeatable read", "isolation level serializable", "read only"})
  void aConnectionThatCannotTakeAMarkLeadsToXa(String mode) throws Exception {
    manager.begin();
    jdbc("set transaction " + mode + "; select 1");
    stock.take("A", 3);
    manager.commit();

    assertThat(steps).startsWith("prepare");
    rig.assertSettledAt(7);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aConnectionThatIsNotTheTransactionsLeadsToXa(boolean autoCommit) throws Exception {
    Connection kept = rig.closing(rig.db.dataSource().getConnection());
    kept.setAutoCommit(autoCommit);
    DataSource outside = Lender.of(() -> kept);
    Escrow misled = start(builder().applicationDataSource(outside)).escrow(STOCK);
    rig.db.execute("create table orders (id int unique initially deferred)");
    manager.begin();
    misled.take("A", 3);
    jdbc("insert into orders values (1), (1)");
    assertCommitFails("Error preparing transaction");
    jdbc.close();
    jdbc = rig.db.xaDataSource().getXAConnection();
    sql = jdbc.getConnection();

    manager.begin();
    misled.take("A", 2);
    jdbc("insert into orders values (1)");
    manager.commit();
    rig.assertSettledAt(8);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aConnectionToAnotherDatabaseFailsTheCommit(boolean withEarmark) throws Exception {
    Database other = withEarmark ? Rig.newDatabase() : Postgres.shared().createDatabase();
    jdbc.close();
    jdbc = other.xaDataSource().getXAConnection();
    sql = jdbc.getConnection();
    manager.begin();
    stock.take("A", 3);

    assertCommitFails(
        "EM-304 The applicationDataSource reaches "
            + (withEarmark ? "another database" : "a database that"));
    rig.assertSettledAt(10);
  }

  @Test
  void aStopFreesTheHoldsOfAnOpenTransaction() throws Exception {
    manager.begin();
    stock.take("A", 3);
    embedded.close();

    assertThat(rig.db.number("select held from earmark.item")).isZero();
    assertCommitFails("rolled back");
  }
}
