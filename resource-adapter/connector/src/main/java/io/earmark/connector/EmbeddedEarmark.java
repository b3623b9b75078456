package io.earmark.connector;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkFactory;
import io.earmark.EarmarkListener;
import io.earmark.Subscription;
import io.earmark.connector.internal.ApplicationDatabase;
import io.earmark.connector.internal.Databases;
import io.earmark.connector.internal.EnlistingFactory;
import io.earmark.connector.internal.ManagedDatabase;
import io.earmark.connector.internal.PooledConnection;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.time.Duration;
import javax.sql.DataSource;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * Earmark in plain Java, on any JTA transaction manager, with no server.
 *
 * <pre>{@code
 * try (EmbeddedEarmark embedded = EmbeddedEarmark.start(dataSource, manager, registry)) {
 *   Escrow stock = embedded.factory().open().escrow("product.stock");
 *   manager.begin();
 *   stock.take("85123A", 2);
 *   manager.commit();
 * }
 * }</pre>
 */
public final class EmbeddedEarmark implements AutoCloseable {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final int LEAST_LOGIN_SECONDS = 5;

  private final Databases databases;
  private final ManagedDatabase database;
  private final EarmarkFactory factory;
  private final TransactionManager manager;

  private EmbeddedEarmark(Builder builder) {
    limitConnecting(builder.source, builder.settings.requestTimeout());
    databases = new Databases(builder.settings, Engine::runOnDaemon, builder.registry);
    database = databases.open("embedded", () -> builder.source);
    manager = builder.manager;
    factory =
        new EnlistingFactory(database, builder.manager, builder.registry, builder.application);
  }

  /** Without a limit, a connection that is accepted and never answered would keep its worker. */
  private static void limitConnecting(DataSource source, Duration requestTimeout) {
    try {
      if (source.getLoginTimeout() == 0) {
        source.setLoginTimeout(
            Math.max(LEAST_LOGIN_SECONDS, Math.toIntExact(requestTimeout.toSeconds())));
      }
    } catch (SQLException | UnsupportedOperationException e) {
      LOG.log(Level.DEBUG, "The data source keeps its own limit on connecting, if any.", e);
    }
  }

  /**
   * Starts Earmark with the default limits.
   *
   * @param source a data source whose connections do not join JTA transactions. If it has no login
   *     time-out, it is given one.
   */
  public static EmbeddedEarmark start(
      DataSource source, TransactionManager manager, TransactionSynchronizationRegistry registry) {
    return builder(source, manager, registry).start();
  }

  /** As {@link #start}, with limits to set first. */
  public static Builder builder(
      DataSource source, TransactionManager manager, TransactionSynchronizationRegistry registry) {
    return new Builder(source, manager, registry);
  }

  /**
   * Opens handles whose calls join the thread's transaction. Their caller is anonymous, unless
   * {@link io.earmark.Earmark#onBehalfOf} names one.
   */
  public EarmarkFactory factory() {
    return factory;
  }

  /**
   * Delivers events to a listener, each in a new transaction, until the result or this is closed.
   */
  public Listening subscribe(Subscription subscription, EarmarkListener listener) {
    return database.inflow().start(subscription, manager, requireNonNull(listener))::run;
  }

  /** A resource to give the transaction manager's recovery. */
  public XAResource recoveryResource() {
    return new PooledConnection(database).getXAResource();
  }

  /** Rolls back the branches that are not prepared, finishes what is queued, and stops. */
  @Override
  public void close() {
    databases.close();
  }

  /** A listener that is receiving events. */
  public interface Listening extends AutoCloseable {
    /** Waits for the deliveries under way, and stops. Events are kept for the next subscriber. */
    @Override
    void close();
  }

  /** The adapter's properties, for plain Java. */
  public static final class Builder {
    private final DataSource source;
    private final TransactionManager manager;
    private final TransactionSynchronizationRegistry registry;
    private Settings settings = Settings.DEFAULT;
    private @Nullable ApplicationDatabase application;

    private Builder(
        DataSource source,
        TransactionManager manager,
        TransactionSynchronizationRegistry registry) {
      this.source = source;
      this.manager = manager;
      this.registry = registry;
    }

    /** How long a call may wait for a lock or for the database. */
    public Builder requestTimeout(Duration timeout) {
      settings = new Settings(timeout, settings.transactionTimeout(), settings.queueLimit());
      return this;
    }

    /** How long holds last if the transaction manager does not pass on its own time-out. */
    public Builder transactionTimeout(Duration timeout) {
      settings = new Settings(settings.requestTimeout(), timeout, settings.queueLimit());
      return this;
    }

    /** How many calls may wait at once. */
    public Builder queueLimit(int limit) {
      settings = new Settings(settings.requestTimeout(), settings.transactionTimeout(), limit);
      return this;
    }

    /**
     * Commits on the application's own connection, in one phase, and enlists no resource.
     *
     * @param transactional reaches the same database, and gives each transaction one connection
     *     that it has enlisted
     */
    public Builder applicationDataSource(DataSource transactional) {
      application = ApplicationDatabase.of(requireNonNull(transactional, "transactional"));
      return this;
    }

    /** Starts Earmark, whether or not the database is there yet. */
    public EmbeddedEarmark start() {
      return new EmbeddedEarmark(this);
    }
  }
}
