package io.earmark.faults.crash;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.Earmark;
import io.earmark.connector.EmbeddedEarmark;
import io.earmark.faults.Narayana;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Lender;
import io.earmark.testkit.Point;
import io.earmark.xa.PostgresXaDataSource;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/**
 * The child JVM of a {@link Seller}: buyers, Earmark on each database, Narayana and its recovery.
 * It takes commands on standard input, ends with it, and reports on standard output.
 */
final class SellerMain {

  /** How many orders are under way at once, besides those that are stopped at a point. */
  private static final int TILLS = 4;

  /** Enough to keep the tills busy with an order stopped at every point. */
  private static final int BUYERS = 20;

  /** How long a transaction, and the quota or lease that it uses, last. */
  final Duration deadline = Duration.parse(System.getProperty("deadline"));

  final XADataSource orders;
  final List<Earmark> earmarks = new ArrayList<>();

  /** On the first database, by one-database commit. */
  final Earmark marking;

  /** The connection that the thread has last enlisted. */
  static final ThreadLocal<Connection> ENLISTED = new ThreadLocal<>();

  private final Semaphore tills = new Semaphore(TILLS, true);
  private final ThreadLocal<Boolean> atTill = new ThreadLocal<>();
  private final Gate gate = Gate.ofThisServer();
  private final List<EmbeddedEarmark> embedded = new ArrayList<>();

  private SellerMain(List<String> urls) {
    PostgresXaDataSource source = new PostgresXaDataSource();
    source.setUrl(urls.get(0));
    orders = source;
    for (String url : urls) {
      String name = stockName(embedded.size());
      EmbeddedEarmark started =
          EmbeddedEarmark.builder(
                  Wires.watching(pool(url), gate),
                  Wires.wrapping(
                      Narayana.transactions(), real -> new Watched(name, real, course())),
                  Narayana.registry())
              .requestTimeout(deadline)
              .start();
      embedded.add(started);
      earmarks.add(started.factory().open());
    }
    marking =
        EmbeddedEarmark.builder(
                Wires.watchingFences(pool(urls.get(0)), gate),
                Narayana.transactions(),
                Narayana.registry())
            .requestTimeout(deadline)
            .transactionTimeout(deadline)
            .applicationDataSource(Lender.of(ENLISTED::get))
            .start()
            .factory()
            .open();
  }

  private static HikariDataSource pool(String url) {
    HikariDataSource pool = new HikariDataSource();
    pool.setJdbcUrl(url);
    pool.setMinimumIdle(0);
    pool.setConnectionTimeout(1000);
    pool.setInitializationFailTimeout(-1);
    return pool;
  }

  /** Takes the node's name, its log directory, a prefix for order ids, a seed, and JDBC URLs. */
  public static void main(String[] args) throws Exception {
    System.setProperty(Narayana.NODE, args[0]);
    System.setProperty(Narayana.LOG, args[1]);
    Narayana.recover();
    SellerMain seller = new SellerMain(List.of(args).subList(4, args.length));
    SplittableRandom random = new SplittableRandom(Long.parseLong(args[3]));
    spawn(seller::recoverForEver);
    for (int i = 0; i < BUYERS; i++) {
      spawn(new Buyer(seller, args[2] + "-" + i, random.split())::buyForEver);
    }
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = commands.readLine(); line != null; line = commands.readLine()) {
      seller.obey(line);
    }
    Runtime.getRuntime().halt(0);
  }

  static void tell(String report) {
    System.out.println(report);
  }

  /** Makes the thread's new transaction pass the named points. */
  void follow(Order order) {
    boolean vetoed = order.operation() == Operation.VETOED;
    Course course = new Course(earmarks.size(), vetoed, (point, xid) -> pass(point, order, xid));
    Narayana.registry().putResource(Course.class, course);
  }

  /** That of the thread's transaction. */
  Course course() {
    return (Course) Narayana.registry().getResource(Course.class);
  }

  /** Waits for a turn to place an order. */
  void takeTill() throws InterruptedException {
    tills.acquire();
    atTill.set(true);
  }

  /** Gives up the thread's turn, if it still has it. */
  void leaveTill() {
    if (atTill.get()) {
      atTill.set(false);
      tills.release();
    }
  }

  private void pass(Point point, Order order, Xid xid) {
    if (gate.claim(point)) {
      leaveTill();
      gate.stop(point, order.id() + " " + HexFormat.of().formatHex(xid.getGlobalTransactionId()));
    }
  }

  private void obey(String command) throws InterruptedException {
    if (command.equals("pause")) {
      tills.acquire(TILLS);
      tell("paused now");
    } else {
      tills.release(TILLS);
    }
  }

  private void recoverForEver() throws InterruptedException {
    while (true) {
      try {
        recover();
      } catch (SQLException e) {
        System.getLogger("seller").log(Level.INFO, "Recovery must wait: " + e);
      }
      Thread.sleep(200);
    }
  }

  private void recover() throws SQLException {
    gate.pass(Point.BEFORE_RECOVERY, "");
    Progress progress = (step, earmark, xid) -> gate.pass(Point.IN_RECOVERY, "");
    List<XAResource> resources = new ArrayList<>();
    for (int i = 0; i < embedded.size(); i++) {
      resources.add(new Watched(stockName(i), embedded.get(i).recoveryResource(), progress));
    }
    XAConnection connection = orders.getXAConnection();
    try {
      resources.add(new Watched(Watched.ORDERS, connection.getXAResource(), progress));
      Narayana.recover(resources.toArray(XAResource[]::new));
    } finally {
      connection.close();
    }
  }

  private static String stockName(int database) {
    return "stock" + database;
  }

  private interface Job {
    void run() throws Exception;
  }

  private static void spawn(Job job) {
    new Thread(
            () -> {
              try {
                job.run();
              } catch (Exception e) {
                System.getLogger("seller").log(Level.ERROR, "A thread has ended.", e);
                tell("wrong " + e);
              }
            })
        .start();
  }
}
