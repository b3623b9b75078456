package io.earmark.faults.crash;

import static io.earmark.faults.crash.Books.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A server in a JVM of its own, which sells the stock of some {@link Books} as long as it runs.
 *
 * <pre>{@code
 * try (Seller seller = new Seller("a", books, seed).start()) {
 *   seller.stopAt(Point.AFTER_DECISION);
 *   seller.kill();
 *   seller.start().awaitSales(5);
 *   seller.pause();
 *   books.audit();
 * }
 * }</pre>
 *
 * <p>Its transaction log and what it has logged stay in {@code target/sellers}.
 */
public final class Seller implements AutoCloseable {

  private final String node;
  private final Books books;
  private final long seed;
  private final Path directory;
  private final Gate gate;
  private final Map<Point, Runnable> obstacles = new EnumMap<>(Point.class);
  private final AtomicInteger pauses = new AtomicInteger();
  private final AtomicInteger sales = new AtomicInteger();
  private List<String> urls;
  private Duration deadline = Duration.ofSeconds(3);
  private int lives;
  private int kills;
  private Process process;
  private Thread listener;

  /** A seller that has yet to start. Its node's name must be the only one on these books. */
  public Seller(String node, Books books, long seed) throws IOException {
    this.node = node;
    this.books = books;
    this.seed = seed;
    this.urls = books.databases().stream().map(Database::url).toList();
    Path all = Path.of(System.getProperty("basedir", "."), "target", "sellers");
    this.directory = Files.createTempDirectory(Files.createDirectories(all), node + "-");
    this.gate = new Gate(directory);
  }

  /** From its next start it reaches the databases by these JDBC URLs, such as a relay's. */
  public Seller through(String... urls) {
    this.urls = List.of(urls);
    return this;
  }

  /** From its next start, its calls, transactions and short promises have this long. */
  public Seller allowing(Duration deadline) {
    this.deadline = deadline;
    return this;
  }

  /** Starts it, with the transaction log of its earlier lives. It recovers while it sells. */
  public Seller start() throws IOException {
    lives++;
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-Xmx128m",
                "-Dserver.config.dir=" + directory,
                "-Ddeadline=" + deadline,
                SellerMain.class.getName(),
                node,
                directory.resolve("log").toString(),
                node + lives,
                Long.toString(seed + lives)));
    command.addAll(urls);
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    Process started =
        builder.redirectError(Redirect.appendTo(directory.resolve("messages").toFile())).start();
    process = started;
    listener = new Thread(() -> listen(started), "seller " + node);
    listener.start();
    return this;
  }

  private void listen(Process child) {
    try (BufferedReader reports = child.inputReader(UTF_8)) {
      for (String line = reports.readLine(); line != null; line = reports.readLine()) {
        String[] words = line.split(" ", 2);
        if (words[0].equals("paused")) {
          pauses.incrementAndGet();
        } else {
          books.note(words[0], words[1]);
          sales.addAndGet(words[0].equals("sold") ? 1 : 0);
        }
      }
    } catch (IOException e) {
      books.note("unheard", e.toString());
    }
  }

  /** Waits until it has sold this many more orders. */
  public void awaitSales(int count) {
    int wanted = sales.get() + count;
    await(this + " to sell").until(() -> sales.get() >= wanted);
  }

  /** The next thread to come to the point will stop there, also in a life that has yet to start. */
  public void arm(Point point) throws SQLException {
    Database first = books.databases().get(0);
    switch (point) {
      case UNTERMINATED -> obstacles.put(point, lockProduct(first));
      case TERMINATING -> {
        first.execute("insert into brake default values");
        obstacles.put(point, () -> first.execute("delete from brake"));
      }
      default -> {
        gate.arm(point);
        obstacles.put(point, () -> gate.open(point));
      }
    }
  }

  /** Waits for a thread at an armed point, and checks that the databases show it there. */
  public Stop awaitStop(Point point) {
    Database first = books.databases().get(0);
    switch (point) {
      case UNTERMINATED ->
          awaitRow(first, "earmark.version where key = 'mug' and terminated_at is null");
      case TERMINATING -> awaitSession(first, "wait_event = 'PgSleep'");
      default -> await(this + " to be at " + point).until(() -> gate.stopped(point).isPresent());
    }
    Stop stop = Stop.of(point, gate.stopped(point).orElse(""));
    stop.confirm(books);
    return stop;
  }

  /** Returns once a thread is at the point. It stays there until {@link #go} or {@link #kill}. */
  public Stop stopAt(Point point) throws SQLException {
    arm(point);
    return awaitStop(point);
  }

  private static Runnable lockProduct(Database database) throws SQLException {
    Connection connection = database.dataSource().getConnection();
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute("select from product where code = 'mug' for no key update");
    }
    return () -> {
      try {
        connection.close();
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    };
  }

  private void awaitSession(Database database, String condition) {
    awaitRow(database, "pg_stat_activity where datname = current_database() and " + condition);
  }

  private void awaitRow(Database database, String rows) {
    await(this + " to show in " + rows)
        .until(() -> database.number("select count(*) from " + rows) > 0);
  }

  /** Lets whatever is stopped at this point go on. */
  public void go(Point point) {
    obstacles.remove(point).run();
  }

  /** Lets everything go on. */
  public void go() {
    List.copyOf(obstacles.keySet()).forEach(this::go);
  }

  /**
   * Waits for every order to end, but for those that were stopped, and begins no more. Recovery
   * goes on.
   */
  public void pause() {
    int before = pauses.get();
    send("pause");
    await(this + " to pause").until(() -> pauses.get() > before);
  }

  /** Ends a pause. */
  public void sell() {
    send("sell");
  }

  /**
   * SIGKILL. Afterwards all that it had told its customers is in the books, and no point is set.
   */
  public void kill() throws InterruptedException {
    // The process's own destroy would close the pipe, with reports still in it.
    process.toHandle().destroyForcibly();
    assertThat(process.waitFor(1, TimeUnit.MINUTES)).as(this + " has died").isTrue();
    listener.join(TimeUnit.MINUTES.toMillis(1));
    assertThat(process.exitValue()).as("the status after signal 9").isEqualTo(128 + 9);
    kills++;
    go();
  }

  /** How often it has died of SIGKILL. */
  public int kills() {
    return kills;
  }

  /** What it has logged, in all its lives. */
  public String messages() throws IOException {
    return Files.readString(directory.resolve("messages"));
  }

  /** SIGSTOP. */
  public void freeze() throws IOException, InterruptedException {
    signal("STOP");
  }

  /** SIGCONT. */
  public void thaw() throws IOException, InterruptedException {
    signal("CONT");
  }

  private void signal(String name) throws IOException, InterruptedException {
    Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
    assertThat(kill.waitFor(1, TimeUnit.MINUTES) && kill.exitValue() == 0).as(name).isTrue();
  }

  private void send(String command) {
    if (process.isAlive()) {
      try {
        process.getOutputStream().write((command + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  @Override
  public void close() {
    if (process != null) {
      process.destroyForcibly().onExit().join();
    }
    go();
  }

  @Override
  public String toString() {
    return "seller " + directory.getFileName();
  }
}
