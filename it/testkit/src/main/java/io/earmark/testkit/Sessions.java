package io.earmark.testkit;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * Connections for a test's own statements. To connect costs more than most of them, so on the
 * shared server the latest connection is kept, and reset before its next use.
 */
final class Sessions {

  interface Work<T> {
    T run(Statement statement) throws SQLException;
  }

  private record Kept(Database database, Connection connection) {}

  private static final AtomicReference<@Nullable Kept> KEPT = new AtomicReference<>();
  private static volatile int sharedPort;

  private Sessions() {}

  static void keepOn(int port) {
    sharedPort = port;
  }

  /** Runs the work, which sends this text. After an error its connection is closed. */
  static <T> T run(Database database, String sql, Work<T> work) {
    try {
      Connection connection = take(database);
      Kept leftOver = new Kept(database, connection);
      try {
        T result;
        try (Statement statement = connection.createStatement()) {
          result = work.run(statement);
        }
        // New defaults reach only new sessions, and an open transaction must not keep its locks.
        if (database.port() == sharedPort
            && !sql.contains("alter database")
            && connection.unwrap(BaseConnection.class).getTransactionState()
                == TransactionState.IDLE) {
          leftOver = KEPT.getAndSet(leftOver);
        }
        return result;
      } finally {
        if (leftOver != null) {
          leftOver.connection().close();
        }
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  private static Connection take(Database database) throws SQLException {
    Kept kept = KEPT.getAndSet(null);
    if (kept != null) {
      if (kept.database().equals(database) && reset(kept.connection())) {
        return kept.connection();
      }
      kept.connection().close();
    }
    return database.dataSource().getConnection();
  }

  private static boolean reset(Connection connection) {
    try (Statement statement = connection.createStatement()) {
      statement.execute("discard all");
      return true;
    } catch (SQLException e) {
      return false;
    }
  }
}
