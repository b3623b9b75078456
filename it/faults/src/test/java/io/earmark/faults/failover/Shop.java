package io.earmark.faults.failover;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Escrow;
import io.earmark.Promise;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.faults.AtCommit;
import io.earmark.faults.Narayana;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import io.earmark.xa.PostgresXaDataSource;
import jakarta.transaction.TransactionManager;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.postgresql.ds.PGSimpleDataSource;

/** An application server: a pool, one adapter that is never restarted, and orders over XA. */
final class Shop implements AutoCloseable {

  static final String STOCK = "product.stock";
  static final long OPENING_STOCK = 1_000_000;

  /** What docs/failover.md tells its reader to put in the URL. */
  private static final String OPTIONS =
      "?user=postgres&targetServerType=primary&connectTimeout=2&sslResponseTimeout=2000&socketTimeout=15";

  final Earmark earmark;
  final Escrow stock;
  private final String url;
  private final HikariDataSource pool = new HikariDataSource();
  private final EmbeddedEarmark adapter;

  Shop(String url) {
    this(url, source(url), Duration.ofSeconds(10));
  }

  /** A shop whose adapter's pool is filled from this source. */
  Shop(String url, DataSource source, Duration requestTimeout) {
    this.url = url;
    pool.setDataSource(source);
    pool.setMaximumPoolSize(8);
    pool.setMinimumIdle(0);
    // If its first connection breaks while it asks for the level, HikariCP never connects again.
    pool.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
    pool.setConnectionTimeout(2000);
    pool.setValidationTimeout(1000);
    pool.setInitializationFailTimeout(-1);
    adapter =
        EmbeddedEarmark.builder(pool, Narayana.transactions(), Narayana.registry())
            .requestTimeout(requestTimeout)
            .start();
    earmark = adapter.factory().open();
    stock = earmark.escrow(STOCK);
  }

  /** A shop whose calls soon give up, for tests that wait for that. */
  static Shop impatient(String url, DataSource source) {
    return new Shop(url, source, Duration.ofSeconds(2));
  }

  /** One URL for the database {@code shop} on whichever of these ports has the primary. */
  static String url(int... ports) {
    return Arrays.stream(ports)
        .mapToObj(port -> "127.0.0.1:" + port)
        .collect(Collectors.joining(",", "jdbc:postgresql://", "/shop" + OPTIONS));
  }

  static DataSource source(String url) {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setUrl(url);
    return source;
  }

  static ConditionFactory eventually() {
    return Awaitility.await()
        .atMost(Duration.ofMinutes(2))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(25))
        .pollInSameThread();
  }

  /** Repeats a call that is safe to repeat until it gets an answer. */
  static <T> T insist(Callable<T> call) {
    return eventually().ignoreExceptionsMatching(Shop::isOutage).until(call, answer -> true);
  }

  static boolean isOutage(Throwable e) {
    return e instanceof EarmarkException failure
        && Set.of(ErrorCode.UNAVAILABLE, ErrorCode.BUSY, ErrorCode.OUTCOME_UNKNOWN)
            .contains(failure.code());
  }

  /** Creates the database {@code shop} on the server at this port. */
  static Database install(int port) {
    new Database(port, "postgres").execute("create database shop");
    Database db = new Database(port, "shop");
    Schema.install(db.dataSource());
    db.execute(
        """
        create table product (code text primary key, stock integer not null);
        create table orders (id text primary key, quantity integer not null);
        insert into product values ('A', %d);
        select earmark.add_column('product.stock', min => '0')"""
            .formatted(OPENING_STOCK));
    return db;
  }

  EmbeddedEarmark adapter() {
    return adapter;
  }

  XAConnection connect() throws SQLException {
    PostgresXaDataSource source = new PostgresXaDataSource();
    source.setUrl(url);
    return source.getXAConnection();
  }

  /** What a transaction does with the application's own connection. */
  interface Work {
    void run(Connection sql) throws SQLException;
  }

  /** Commits one transaction over JDBC and Earmark, after any other resources. */
  void transact(XAConnection jdbc, Work work, XAResource... others) throws Exception {
    TransactionManager manager = Narayana.transactions();
    Connection sql = jdbc.getConnection();
    manager.begin();
    try {
      for (XAResource other : others) {
        manager.getTransaction().enlistResource(other);
      }
      if (!manager.getTransaction().enlistResource(jdbc.getXAResource())) {
        throw new SQLException("The connection could not join the transaction.");
      }
      work.run(sql);
    } catch (Exception e) {
      manager.rollback();
      throw e;
    }
    manager.commit();
  }

  /** An order of product A, out of a quota or lease unless that is null. */
  Work order(String id, int quantity, Promise from) {
    return sql -> {
      if (from != null) {
        earmark.use(from);
      }
      stock.take("A", quantity);
      try (PreparedStatement insert = sql.prepareStatement("insert into orders values (?, ?)")) {
        insert.setString(1, id);
        insert.setInt(2, quantity);
        insert.executeUpdate();
      }
    };
  }

  /** Commits a transaction on a new connection. */
  void commit(Work work, XAResource... others) {
    try {
      XAConnection jdbc = connect();
      try {
        transact(jdbc, work, others);
      } finally {
        jdbc.close();
      }
    } catch (Exception e) {
      throw e instanceof EarmarkException known ? known : new IllegalStateException(e);
    }
  }

  /** Makes the order {@code decided}, and does something between its two phases. */
  void decideAnOrderAnd(Runnable action) {
    AtomicBoolean decided = new AtomicBoolean();
    AtCommit pause =
        new AtCommit(
            () -> {
              decided.set(true);
              action.run();
            });
    eventually()
        .ignoreExceptionsMatching(e -> !decided.get())
        .untilAsserted(() -> commit(order("decided", 7, null), pause));
  }

  /** Runs the transaction manager's recovery until nothing is in doubt. */
  void recover(Database db) throws SQLException {
    XAConnection jdbc = connect();
    try {
      eventually()
          .untilAsserted(
              () -> {
                Narayana.recover(adapter.recoveryResource(), jdbc.getXAResource());
                assertThat(inDoubt(db)).isEmpty();
              });
    } finally {
      jdbc.close();
    }
  }

  /** The prepared branches: those of Earmark, and those of JDBC. */
  static List<String> inDoubt(Database db) {
    return db.strings(
        """
        select 'earmark' from earmark.owner where kind = 'transaction' and state = 'prepared'
        union all select 'jdbc' from pg_prepared_xacts""");
  }

  /** Waits until the stock lacks exactly the orders and so much more, and then runs verify. */
  static void assertBalanced(Database db, long otherwiseTaken) {
    String total = "select stock + (select coalesce(sum(quantity), 0) from orders) from product";
    eventually()
        .untilAsserted(
            () -> assertThat(db.number(total)).isEqualTo(OPENING_STOCK - otherwiseTaken));
    assertThat(db.number("select coalesce(sum(pending), 0) from earmark.item")).isZero();
    try (Admin admin = Admin.connect(db.dataSource())) {
      assertThat(admin.verify().faults()).isEmpty();
    }
  }

  @Override
  public void close() {
    adapter.close();
    pool.close();
  }
}
