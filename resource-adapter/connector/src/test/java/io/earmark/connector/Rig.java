package io.earmark.connector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Escrow;
import io.earmark.connector.internal.Databases;
import io.earmark.connector.internal.PooledConnection;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.UUID;
import javax.sql.DataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * A fresh database in which product A has 10 in stock, and the adapter's parts with no container.
 */
final class Rig implements BeforeEachCallback, AfterEachCallback {

  static final String STOCK = "product.stock";

  static {
    Awaitility.setDefaultTimeout(Duration.ofSeconds(40));
    Awaitility.setDefaultPollInterval(Duration.ofMillis(20));
  }

  /** A manager's own kind of xid. */
  record TestXid(String global, String branch) implements Xid {
    @Override
    public int getFormatId() {
      return 7;
    }

    @Override
    public byte[] getGlobalTransactionId() {
      return global.getBytes(StandardCharsets.UTF_8);
    }

    @Override
    public byte[] getBranchQualifier() {
      return branch.getBytes(StandardCharsets.UTF_8);
    }
  }

  /** A managed connection, with its resource and a handle on it. */
  record Link(PooledConnection managed, XAResource xa, Escrow stock) {
    /** Takes in a branch, and leaves that ended. */
    Xid taking(String name, long amount) throws XAException {
      Xid xid = xid(name);
      xa.start(xid, XAResource.TMNOFLAGS);
      stock.take("A", amount);
      xa.end(xid, XAResource.TMSUCCESS);
      return xid;
    }

    Xid prepared(String name, long amount) throws XAException {
      Xid xid = taking(name, amount);
      assertThat(xa.prepare(xid)).isEqualTo(XAResource.XA_OK);
      return xid;
    }
  }

  interface XaCall {
    void run() throws XAException;
  }

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  Database db;

  @Override
  public void beforeEach(ExtensionContext context) {
    db = newDatabase();
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    while (!opened.isEmpty()) {
      opened.pop().close();
    }
  }

  static Database newDatabase() {
    return Postgres.shared().copyOf("rig", Rig::install);
  }

  private static void install(Database database) {
    Schema.install(database.dataSource());
    database.execute(
        """
        create table product (code text primary key, name text, stock integer);
        insert into product values ('A', 'thing', 10);
        select earmark.add_column('product.stock', min => '0');
        create role rig_run login;
        select earmark.set_access('rig_run', 'run')""");
  }

  /** The database, for a role that has only what the adapter needs. */
  DataSource runner() {
    PGSimpleDataSource source = db.dataSource();
    source.setUser("rig_run");
    return source;
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.push(resource);
    return resource;
  }

  /** A running adapter, as on a server of its own. */
  Databases adapter(Duration requestTimeout) {
    Settings settings = new Settings(requestTimeout, Duration.ofMinutes(2), 1000);
    return closing(new Databases(settings, Engine::runOnDaemon, null));
  }

  Databases adapter() {
    return adapter(Duration.ofSeconds(10));
  }

  Link connect(Databases adapter) {
    return connect(adapter, "main", runner());
  }

  static Link connect(Databases adapter, String name, DataSource source) {
    PooledConnection managed = new PooledConnection(adapter.open(name, () -> source));
    return new Link(
        managed, managed.getXAResource(), managed.getConnection(null, null).escrow(STOCK));
  }

  /** What the command does for an operator, to the only branch there is. */
  void force(Verb verb) {
    try (Engine engine =
        Engine.start(new PostgresStore(db::dataSource, Settings.DEFAULT), Settings.DEFAULT)) {
      UUID branch = UUID.fromString(db.strings("select id from earmark.owner").get(0));
      assertThat(engine.end(verb, branch)).isEqualTo(Verdict.DONE);
    }
  }

  /** Publishes one event, as a batch would. */
  void publish() {
    db.execute(
        """
        select earmark.publish('{expired}', '{quota}', array[gen_random_uuid()], '{ann}',
                               array[now()], '{null}', '{null}')""");
  }

  /** Waits until the column has this value and Earmark has nothing open. */
  void assertSettledAt(long stock) {
    await()
        .untilAsserted(
            () ->
                assertThat(
                        db.strings(
                            """
                            select stock || ' in stock, ' || (select coalesce(sum(held), 0) from earmark.item) || ' held, '
                              || (select count(*) from earmark.owner) || ' open' from product where code = 'A'"""))
                    .containsExactly(stock + " in stock, 0 held, 0 open"));
  }

  static Xid xid(String name) {
    return new TestXid(name, "1");
  }

  static void assertCode(int code, XaCall call) {
    XAException e = catchThrowableOfType(XAException.class, call::run);
    assertThat(e).as("the XA error").isNotNull();
    assertThat(e.errorCode).as(e.getMessage()).isEqualTo(code);
  }
}
