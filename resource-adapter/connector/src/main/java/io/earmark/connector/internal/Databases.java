package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Savepoint;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.outbox.Subscriber;
import io.earmark.internal.postgres.PostgresEventStore;
import io.earmark.internal.postgres.PostgresStore;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The databases of one running adapter, by the names of their data sources. */
public final class Databases implements AutoCloseable {

  private final Settings settings;
  private final Executor threads;
  private final @Nullable TransactionSynchronizationRegistry registry;
  private final Map<String, ManagedDatabase> byName = new ConcurrentHashMap<>();
  private boolean closed;

  /** No database yet. */
  public Databases(
      Settings settings, Executor threads, @Nullable TransactionSynchronizationRegistry registry) {
    this.settings = settings;
    this.threads = threads;
    this.registry = registry;
  }

  /** The database behind the data source with this JNDI name. */
  public ManagedDatabase named(String name) {
    requireName("dataSource", name);
    ManagedDatabase database = byName.get(name);
    return database != null ? database : open(name, () -> lookUp("dataSource", name));
  }

  static void requireName(String property, String name) {
    if (name.startsWith("jdbc:")) {
      // The message leaves it out, since it may hold a password.
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The property " + property + " is a JDBC URL. Give it the JNDI name of a data source.");
    }
  }

  /** The database with this name, started on this data source if it is new. */
  public synchronized ManagedDatabase open(String name, Supplier<DataSource> source) {
    if (closed) {
      throw new EarmarkException(ErrorCode.CLOSED, "The Earmark adapter has stopped.");
    }
    return byName.computeIfAbsent(
        name,
        unused ->
            new ManagedDatabase(
                Engine.start(new PostgresStore(source, settings), settings, threads),
                new Inflow(
                    new PostgresEventStore(source, settings),
                    threads,
                    registry,
                    settings.requestTimeout()),
                this));
  }

  Collection<ManagedDatabase> all() {
    return byName.values();
  }

  @Nullable TransactionSynchronizationRegistry registry() {
    return registry;
  }

  /** The {@link Status} of the calling thread's transaction. */
  int transactionStatus() {
    return registry == null ? Status.STATUS_NO_TRANSACTION : registry.getTransactionStatus();
  }

  @Nullable Object transactionKey() {
    return registry == null ? null : registry.getTransactionKey();
  }

  /** Runs what the JPA module has left with the transaction, to be done before a savepoint. */
  void settle() {
    if (registry != null
        && transactionStatus() == Status.STATUS_ACTIVE
        && registry.getResource(Savepoint.class) instanceof Runnable owed) {
      owed.run();
    }
  }

  /** Whether the calling thread has a transaction that can only roll back, or has done so. */
  boolean transactionIsLost() {
    int status = transactionStatus();
    return status == Status.STATUS_MARKED_ROLLBACK
        || status == Status.STATUS_ROLLING_BACK
        || status == Status.STATUS_ROLLEDBACK;
  }

  /** Stops all the databases together, so that the waits for absent ones do not add up. */
  @Override
  public synchronized void close() {
    closed = true;
    // First, because the listeners that are finishing may call Earmark, on any database.
    Subscriber.closeAll(all().stream().flatMap(each -> each.inflow().shut().stream()).toList());
    byName.values().forEach(ManagedDatabase::beginStop);
    byName.values().forEach(ManagedDatabase::close);
  }

  @SuppressWarnings("BanJNDI") // The name is from the server's configuration.
  static DataSource lookUp(String property, String name) {
    requireName(property, name);
    try {
      if (InitialContext.doLookup(name) instanceof DataSource source) {
        return source;
      }
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "The property " + property + " names " + name + ", which is not one.");
    } catch (NamingException e) {
      // A server that is starting may not have bound it yet, so this is worth another try.
      throw new EarmarkException(
          ErrorCode.UNAVAILABLE,
          "Cannot find the data source " + name + " (property " + property + ").",
          e);
    }
  }
}
