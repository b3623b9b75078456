package io.earmark.internal.postgres;

import io.earmark.EarmarkEvent;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Subscription;
import io.earmark.internal.config.Settings;
import io.earmark.internal.outbox.Delivery;
import io.earmark.internal.outbox.EventStore;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import javax.sql.DataSource;

/** The outbox in PostgreSQL. Each call borrows a connection for one round trip. */
public final class PostgresEventStore implements EventStore {

  private static final Logger LOG = System.getLogger("io.earmark");

  /** However many subscribers there are, they must leave the engine its share of the pool. */
  private static final int CONNECTIONS = 2;

  private static final String TAKE =
      """
      with next as (
        select ctid as place, state = 'delivering' as lost,
               state = 'delivering' and attempts >= ?::integer as spent
        from earmark.event where subscription = ? and due <= now()
        order by due, id limit 1 for update skip locked)
      update earmark.event e
      set state = case when spent then 'parked' else 'delivering' end, changed_at = now(),
          attempts = attempts + (not spent)::integer,
          due = case when not spent then now() + ?::interval end,
          failure = case when lost
            then 'No result within deliveryTimeout: the server died, or the listener hung.'
            else failure end
      from next where e.ctid = place
      returning e.*""";

  private static final String DELIVERED =
      """
      update earmark.event set state = 'delivered', due = null, changed_at = now()
      where id = ?::bigint and subscription = ?""";

  private static final String UNDELIVERED =
      """
      update earmark.event
      set state = ?, due = now() + ?::interval, attempts = ?::integer,
          failure = coalesce(?, failure), changed_at = now()
      where id = ?::bigint and subscription = ? and state = 'delivering' and attempts = ?::integer""";

  private interface Cleanup extends AutoCloseable {
    @Override
    void close() throws SQLException;
  }

  private final Supplier<DataSource> source;
  private final Transactions transactions;
  private final Duration patience;
  private final Semaphore turns = new Semaphore(CONNECTIONS, true);

  /** A store whose data source is looked up for each connection. */
  public PostgresEventStore(Supplier<DataSource> source, Settings settings) {
    this.source = source;
    this.transactions = new Transactions(settings.requestTimeout());
    this.patience = settings.requestTimeout();
  }

  @Override
  public void attend(Subscription subscription, boolean redefine) {
    String types =
        Pipeline.array(subscription.types().stream().sorted().toList(), EarmarkEvent.Type::label);
    String sql = "select earmark.attend(?, ?::text[], ?::boolean)";
    commit(transactions.begin().add(sql, subscription.name(), types, redefine), true);
  }

  @Override
  public Optional<EarmarkEvent> take(Subscription subscription) {
    List<EarmarkEvent> taken = new ArrayList<>();
    List<EarmarkEvent> parked = new ArrayList<>();
    Pipeline.RowReader reader =
        row -> {
          if (row.getString("state").equals("delivering")) {
            taken.add(OutboxRows.event(row));
          } else {
            parked.add(OutboxRows.event(row));
          }
        };
    Object[] values = {
      subscription.maxAttempts(), subscription.name(), subscription.deliveryTimeout()
    };
    // The flush also covers the batch that published it, so no crash undoes what a listener heard.
    commit(transactions.begin().query(TAKE, reader, values), true);
    for (EarmarkEvent event : parked) {
      LOG.log(
          Level.WARNING,
          "Event %d had no result from attempt %d for subscription %s, and is parked (see earmark outbox show %d)."
              .formatted(event.id(), event.attempt(), subscription.name(), event.id()));
    }
    return taken.stream().findAny();
  }

  @Override
  public void settle(Subscription subscription, EarmarkEvent event, Delivery delivery) {
    Pipeline pipeline = transactions.begin();
    String name = subscription.name();
    int attempt = event.attempt();
    if (delivery instanceof Delivery.Failed failed) {
      boolean park = attempt >= subscription.maxAttempts();
      String state = park ? "parked" : "pending";
      Duration delay = park ? null : subscription.delayAfter(attempt);
      pipeline.add(UNDELIVERED, state, delay, attempt, failed.reason(), event.id(), name, attempt);
    } else if (delivery instanceof Delivery.Declined) {
      pipeline.add(
          UNDELIVERED, "pending", Duration.ZERO, attempt - 1, null, event.id(), name, attempt);
    } else {
      pipeline.add(DELIVERED, event.id(), name);
    }
    // A result that a crash loses only makes the event come again.
    commit(pipeline, false);
  }

  private void commit(Pipeline pipeline, boolean durable) {
    try (Cleanup turn = awaitTurn();
        Connection connection = Passwords.connect(source);
        Cleanup restore = prepare(connection)) {
      try {
        transactions.commit(pipeline, durable).run(connection);
      } catch (SQLException e) {
        Transactions.leaveIfReadOnly(connection, e);
        throw e;
      }
      connection.commit();
    } catch (SQLException e) {
      if ("42P01".equals(e.getSQLState())) {
        Schema.require(0);
      }
      throw SqlErrors.translate(e);
    }
  }

  private Cleanup prepare(Connection connection) throws SQLException {
    int networkTimeout = connection.getNetworkTimeout();
    connection.setNetworkTimeout(Runnable::run, transactions.silenceMillis());
    connection.setAutoCommit(false);
    return () -> {
      connection.rollback();
      connection.setAutoCommit(true);
      connection.setNetworkTimeout(Runnable::run, networkTimeout);
    };
  }

  private Cleanup awaitTurn() {
    try {
      if (turns.tryAcquire(patience.toNanos(), TimeUnit.NANOSECONDS)) {
        return turns::release;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new EarmarkException(ErrorCode.BUSY, "No connection came free for the outbox.");
  }
}
