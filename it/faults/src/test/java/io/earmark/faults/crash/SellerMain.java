package io.earmark.faults.crash;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.Earmark;
import io.earmark.connector.EmbeddedEarmark;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAResource;
import org.postgresql.xa.PGXADataSource;

/**
 * The child JVM of a {@link Seller}: buyers, Earmark on each database, Narayana and its recovery.
 * It takes commands on standard input, ends with it, and reports on standard output.
 */
final class SellerMain {

  /** How long a transaction, a quota and a lease last. */
  static final Duration DEADLINE = Duration.ofSeconds(3);

  private static final int BUYERS = 4;

  final Gate gate = new Gate();
  final Narayana narayana;
  final XADataSource orders;
  final List<Earmark> earmarks = new ArrayList<>();
  private final List<EmbeddedEarmark> embedded = new ArrayList<>();

  private SellerMain(Narayana narayana, List<String> urls) {
    this.narayana = narayana;
    PGXADataSource source = new PGXADataSource();
    source.setUrl(urls.get(0));
    orders = source;
    for (String url : urls) {
      String name = stockName(embedded.size());
      HikariDataSource pool = new HikariDataSource();
      pool.setJdbcUrl(url);
      pool.setMinimumIdle(0);
      pool.setConnectionTimeout(1000);
      pool.setInitializationFailTimeout(-1);
      EmbeddedEarmark started =
          EmbeddedEarmark.builder(
                  Wires.watching(pool, gate),
                  Wires.wrapping(
                      narayana.transactions(), real -> new Watched(name, real, progress())),
                  narayana.registry())
              .requestTimeout(Duration.ofSeconds(2))
              .start();
      embedded.add(started);
      earmarks.add(started.factory().open());
    }
  }

  /** Takes the node's name, its log directory, a prefix for order ids, a seed, and JDBC URLs. */
  public static void main(String[] args) throws Exception {
    SellerMain seller =
        new SellerMain(new Narayana(args[0], args[1]), List.of(args).subList(4, args.length));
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

  /** That of the thread's transaction. */
  Watched.Progress progress() {
    TransactionSynchronizationRegistry registry = narayana.registry();
    if (registry.getResource(gate) == null) {
      registry.putResource(gate, new Watched.Progress(gate));
    }
    return (Watched.Progress) registry.getResource(gate);
  }

  private void obey(String command) throws InterruptedException {
    switch (command) {
      case "go" -> gate.go();
      case "sell" -> gate.sell();
      case "pause" -> {
        gate.pause();
        tell("at rest");
      }
      default -> gate.arm(Point.valueOf(command));
    }
  }

  private void recoverForEver() throws InterruptedException {
    while (true) {
      try {
        recover();
      } catch (SQLException e) {
        System.getLogger("seller").log(Level.INFO, "Recovery must wait: " + e);
      }
      Thread.sleep(300);
    }
  }

  private void recover() throws SQLException {
    Watched.Progress unwatched = new Watched.Progress(gate);
    List<XAResource> resources = new ArrayList<>();
    for (int i = 0; i < embedded.size(); i++) {
      resources.add(new Watched(stockName(i), embedded.get(i).recoveryResource(), unwatched));
    }
    XAConnection connection = orders.getXAConnection();
    try {
      resources.add(new Watched(Watched.ORDERS, connection.getXAResource(), unwatched));
      narayana.recover(resources);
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
