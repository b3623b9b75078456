package io.earmark.simulator.twin;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.config.Settings;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.store.CommitMark;
import io.earmark.internal.store.Session;
import io.earmark.simulator.store.Backend;
import io.earmark.simulator.store.Marker;
import io.earmark.simulator.store.Writer;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import javax.sql.DataSource;

/** One of the {@link Twins}. Closing it closes every connection that it has given out. */
public final class PostgresBackend implements Backend, AutoCloseable {
  private static final Set<String> REFUSALS = Set.of("23514", "40001");
  private static final String LOCK_NOT_AVAILABLE = "55P03";

  private final DataSource source;
  private final Connection own;
  private final Deque<Connection> spare = new ArrayDeque<>();
  private final List<AutoCloseable> opened = new ArrayList<>();

  public PostgresBackend(DataSource source) {
    this.source = source;
    this.own = connect();
  }

  public Session open() {
    Session session = new PostgresStore(() -> source, Settings.DEFAULT).open();
    opened.add(session);
    return session;
  }

  public void setClock(Instant time) {
    require(own, "select setval('clock', " + ChronoUnit.MICROS.between(Instant.EPOCH, time) + ")");
  }

  @Override
  public void insert(String key, long stored, long min, long max) {
    require(
        own,
        """
        begin; set local session_replication_role = replica;
        insert into product values ('%s', '', %d, %d, %d); commit"""
            .formatted(key, stored, min, max));
  }

  @Override
  public Writer writer(String key) {
    Connection connection = spare.isEmpty() ? connect() : spare.pop();
    require(connection, "begin; set local lock_timeout = '20ms'");
    return new Writer() {
      @Override
      public void rename() {
        require(connection, "update product set name = 'other' where code = '" + key + "'");
      }

      @Override
      public boolean add(long delta) {
        return execute(
            connection,
            "update product set stock = stock + (%d) where code = '%s'".formatted(delta, key));
      }

      @Override
      public void commit() {
        require(connection, "commit");
      }

      @Override
      public void close() {
        require(connection, "rollback");
        spare.push(connection);
      }
    };
  }

  @Override
  public Marker marker() {
    Connection connection = spare.isEmpty() ? connect() : spare.pop();
    require(connection, "begin; select pg_current_xact_id()");
    return new Marker() {
      @Override
      public CommitMark.Result mark(CommitMark mark) {
        return new PostgresStore(() -> source, Settings.DEFAULT).borrow(connection).mark(mark);
      }

      @Override
      public void commit() {
        require(connection, "commit");
      }

      @Override
      public void close() {
        require(connection, "rollback");
        spare.push(connection);
      }
    };
  }

  private Connection connect() {
    try {
      Connection connection = source.getConnection();
      opened.add(connection);
      return connection;
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void require(Connection connection, String sql) {
    if (!execute(connection, sql)) {
      throw new IllegalStateException("A guard refused " + sql);
    }
  }

  private static boolean execute(Connection connection, String sql) {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
      return true;
    } catch (SQLException e) {
      if (LOCK_NOT_AVAILABLE.equals(e.getSQLState())) {
        throw new EarmarkException(ErrorCode.BUSY, e.getMessage());
      } else if (REFUSALS.contains(e.getSQLState())) {
        return false;
      }
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    for (AutoCloseable one : opened) {
      try {
        one.close();
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
