package io.earmark.testkit;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An embedded PostgreSQL on a free loopback port, as durable as a production one. */
public final class Postgres implements AutoCloseable {

  private static @Nullable Postgres shared;

  private final EmbeddedPostgres server;
  private final Map<String, Database> templates = new HashMap<>();
  private final AtomicInteger databases = new AtomicInteger();

  private Postgres(EmbeddedPostgres server) {
    this.server = server;
  }

  /** Starts a server, which stops when it is closed or the JVM exits. */
  public static Postgres start() {
    try {
      return new Postgres(
          EmbeddedPostgres.builder()
              .setServerConfig("listen_addresses", "127.0.0.1")
              .setServerConfig("fsync", "on")
              .setServerConfig("synchronous_commit", "on")
              .setServerConfig("max_connections", "300")
              .setServerConfig("max_prepared_transactions", "300")
              .setPGStartupWait(Duration.ofMinutes(1))
              .start());
    } catch (IOException e) {
      throw new UncheckedIOException("The embedded PostgreSQL did not start.", e);
    }
  }

  /** One server for all the tests of this JVM. */
  public static synchronized Postgres shared() {
    if (shared == null) {
      shared = start();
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

  @Override
  public void close() {
    try {
      server.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
