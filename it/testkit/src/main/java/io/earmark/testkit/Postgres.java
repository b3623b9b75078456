package io.earmark.testkit;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An embedded PostgreSQL on a free loopback port. */
public final class Postgres implements AutoCloseable {

  private static @Nullable Postgres shared;

  private final DataDirectory data;
  private final EmbeddedPostgres server;
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Map<String, Database> templates = new HashMap<>();
  private final AtomicInteger databases = new AtomicInteger();
  private volatile boolean frozen;

  private Postgres(DataDirectory data, boolean production) {
    this.data = data;
    try {
      server =
          EmbeddedPostgres.builder()
              .setDataDirectory(data.path())
              .setCleanDataDirectory(false)
              .setRegisterShutdownHook(false)
              .setServerConfig("listen_addresses", "127.0.0.1")
              .setServerConfig("fsync", production ? "on" : "off")
              .setServerConfig("autovacuum", production ? "on" : "off")
              .setServerConfig("synchronous_commit", "on")
              .setServerConfig("max_connections", "300")
              .setServerConfig("max_prepared_transactions", "300")
              .setPGStartupWait(Duration.ofMinutes(1))
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException("The embedded PostgreSQL did not start.", e);
    }
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  /**
   * Starts a server as durable as a production one, which stops when it is closed or the JVM exits.
   */
  public static Postgres start() {
    return new Postgres(DataDirectory.create(), true);
  }

  /**
   * One server for all the tests of this JVM. Nothing crashes or times it, so it skips fsync, and
   * does not vacuum the hundreds of databases that they leave.
   */
  public static synchronized Postgres shared() {
    if (shared == null) {
      shared = new Postgres(DataDirectory.create(), false);
      Sessions.keepOn(shared.port());
    }
    return shared;
  }

  /** The port on 127.0.0.1. The user is {@code postgres} and needs no password. */
  public int port() {
    return server.getPort();
  }

  /** Creates an empty database. */
  public Database createDatabase() {
    return createDatabase("db" + databases.incrementAndGet());
  }

  /** Creates a copy of what a set-up makes of an empty database. That runs once for each name. */
  public synchronized Database copyOf(String name, Consumer<Database> setUp) {
    Database template =
        templates.computeIfAbsent(
            name,
            unused -> {
              Database fresh = createDatabase();
              setUp.accept(fresh);
              return fresh;
            });
    Database copy = new Database(port(), "db" + databases.incrementAndGet());
    new Database(port(), "postgres")
        .execute("create database " + copy.name() + " template " + template.name());
    return copy;
  }

  /** Creates an empty database whose name is a plain identifier. */
  public Database createDatabase(String name) {
    new Database(port(), "postgres")
        .execute("create database " + name + " template template0 encoding 'UTF8'");
    return new Database(port(), name);
  }

  /** Stops the server as a crash does: with no checkpoint, and without the log still in memory. */
  public void stopImmediately() {
    data.control("stop", "-m", "immediate");
  }

  /** Starts a stopped server on the same port and data, and waits until it takes connections. */
  public void startAgain() {
    // Unlike start, restart repeats the options of the last run.
    data.control("restart", "-l", data.path().resolve("server.log").toString());
  }

  /**
   * Starts an asynchronous standby from a copy of this server, which is stopped for the copy.
   *
   * @param source the port that the standby streams from: this server's, or that of a relay to it
   */
  public Postgres startStandby(int source) {
    data.control("stop", "-m", "fast");
    DataDirectory copy = data.copy();
    startAgain();
    copy.append("standby.signal", "");
    copy.append(
        "postgresql.auto.conf",
        """
        primary_conninfo = 'host=127.0.0.1 port=%d user=postgres'
        wal_retrieve_retry_interval = '100ms'
        """
            .formatted(source));
    return new Postgres(copy, true);
  }

  /** Makes this standby a primary, and waits until it takes writes. */
  public void promote() {
    data.control("promote");
  }

  /** Stops all its processes where they are. Their connections stay open, and silent. */
  public void freeze() {
    frozen = true;
    data.signal("STOP");
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    try {
      if (frozen) {
        data.signal("CONT");
      }
      if (Files.exists(data.path().resolve("postmaster.pid"))) {
        stopImmediately();
      }
      server.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    data.delete();
  }
}
