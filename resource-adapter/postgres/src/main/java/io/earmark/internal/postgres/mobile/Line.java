package io.earmark.internal.postgres.mobile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.postgres.OutboxRows;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.postgres.Rows;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.SqlErrors;
import io.earmark.internal.program.Type;
import io.earmark.internal.store.Digests;
import io.earmark.internal.wire.Protocol;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A connection of the application's role, lent to one device for one call. */
final class Line implements AutoCloseable {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(20);
  private static final String REMEDY =
      "Grant the gateway's role its privileges on the tables that devices use.";

  /** The idle limit frees a device whose gateway has frozen. */
  private static final String LIMITS =
      """
      set transaction isolation level read committed;
      set local lock_timeout = '5s'; set local statement_timeout = '20s'; set local idle_in_transaction_session_timeout = '1min';
      """;

  private static final String LEFT_BEHIND =
      """
      select id, state from earmark.owner o where id between ?::uuid and ?::uuid and state <> 'committed'
        and (state = 'active' or (select true from earmark.claim where owner = o.id limit 1))""";

  /**
   * What is known of a device while it is its turn.
   *
   * @param answer the record of the transaction that was asked about
   */
  record Turn(
      @Nullable UUID lease,
      long last,
      long forgotten,
      long stamp,
      Protocol.@Nullable Answer answer) {}

  final Connection connection;
  final Registration device;
  private final DeviceServer server;
  private String token = "";

  Line(DeviceServer server, Registration device) {
    this.server = server;
    this.device = device;
    try {
      connection = server.tables.getConnection();
    } catch (SQLException e) {
      throw SqlErrors.translate(e, REMEDY);
    }
  }

  /** Starts a transaction that only reads. */
  void begin() {
    start();
    execute(LIMITS + "set transaction read only");
  }

  /** Starts a transaction in which nobody else serves the device. */
  Turn enter(@Nullable UUID transaction, boolean restamp) {
    start();
    execute(LIMITS + Schema.DURABLE);
    token =
        Digests.whole(
            device.secret()
                + "/"
                + list("select pg_current_xact_id()", row -> row.getString(1), List.of()).get(0));
    Turn turn =
        list(
                "select * from earmark.enter_device(?, ?, ?, ?)",
                row -> turn(row, transaction),
                Arrays.asList(device.id(), token, transaction, restamp))
            .get(0);
    clearLeftovers();
    return turn;
  }

  private static Turn turn(ResultSet row, @Nullable UUID transaction) throws SQLException {
    String state = row.getString("state");
    return new Turn(
        row.getObject("lease", UUID.class),
        row.getLong("last_number"),
        row.getLong("forgotten"),
        row.getLong("stamp"),
        state == null || transaction == null
            ? null
            : new Protocol.Answer(
                transaction,
                OutboxRows.constant(Protocol.State.class, state),
                Rows.texts(row, "results"),
                row.getString("reason")));
  }

  /**
   * An attempt that broke off may still hold what it drew from the lease, and the next would go
   * short.
   */
  private void clearLeftovers() {
    long deadline = System.nanoTime() + server.engine.settings().requestTimeout().toNanos();
    long prefix = device.branchPrefix();
    while (true) {
      List<Map.Entry<UUID, String>> left =
          server.queries.list(
              LEFT_BEHIND,
              row -> Map.entry(row.getObject(1, UUID.class), row.getString(2)),
              new UUID(prefix, 0),
              new UUID(prefix, -1));
      if (left.isEmpty()) {
        return;
      } else if (System.nanoTime() - deadline > 0) {
        throw new EarmarkException(
            ErrorCode.BUSY,
            "An earlier attempt of this device still holds an item that is locked.");
      }
      left.stream()
          .filter(branch -> branch.getValue().equals("active"))
          .forEach(branch -> server.engine.end(Verb.ROLLBACK, branch.getKey()));
      LockSupport.parkNanos(PAUSE);
    }
  }

  /** Writes a run's record and events, and returns the state that they give it. */
  Protocol.State record(
      Protocol.Transaction sent,
      Protocol.Answer answer,
      List<List<@Nullable String>> notifications) {
    return list(
            "select earmark.record_run(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            row -> OutboxRows.constant(Protocol.State.class, row.getString(1)),
            Arrays.asList(
                device.id(),
                token,
                sent.id(),
                sent.number(),
                sent.program(),
                sent.version(),
                Queries.array(sent.arguments()),
                answer.state().name().toLowerCase(Locale.ROOT),
                Queries.array(answer.results()),
                answer.reason(),
                sent.waitMillis() + " ms",
                Queries.array(notifications.stream().map(Queries::array).toList())))
        .get(0);
  }

  /** Parameters have no type, so that PostgreSQL reads each as what it stands beside. */
  <T> List<T> list(String sql, Queries.Mapper<T> mapper, List<? extends @Nullable Object> values) {
    List<T> found = new ArrayList<>();
    each(sql, row -> found.add(mapper.map(row)), values);
    return found;
  }

  /** Visits rows for as long as the visitor says true. */
  void each(String sql, Queries.Mapper<Boolean> visitor, List<? extends @Nullable Object> values) {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setFetchSize(500);
      for (int i = 0; i < values.size(); i++) {
        Object value = values.get(i);
        statement.setObject(i + 1, value == null ? null : Type.text(value), Types.OTHER);
      }
      try (ResultSet rows = statement.executeQuery()) {
        boolean more = true;
        while (more && rows.next()) {
          more = visitor.map(rows);
        }
      }
    } catch (SQLException e) {
      throw SqlErrors.translate(e, REMEDY);
    }
  }

  void execute(String sql) {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw SqlErrors.translate(e, REMEDY);
    }
  }

  private void start() {
    try {
      connection.setAutoCommit(false);
      connection.rollback();
    } catch (SQLException e) {
      throw SqlErrors.translate(e, REMEDY);
    }
  }

  void commit() {
    try {
      connection.commit();
    } catch (SQLException e) {
      throw SqlErrors.translate(e, REMEDY);
    }
  }

  /** Rolls back what is open. */
  void abandon() {
    try {
      if (!connection.getAutoCommit()) {
        connection.rollback();
        connection.setAutoCommit(true);
      }
    } catch (SQLException e) {
      LOG.log(Level.DEBUG, "A gateway's connection is broken, and so has rolled back.", e);
    }
  }

  @Override
  public void close() {
    try (connection) {
      abandon();
    } catch (SQLException e) {
      LOG.log(Level.DEBUG, "A gateway's connection could not be closed.", e);
    }
  }
}
