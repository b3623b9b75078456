package io.earmark.internal.postgres.admin;

import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.SqlErrors;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** One connection, and the transactions that an operator's statements run in. */
final class Sql implements AutoCloseable {

  /** Makes a value of the current row. */
  interface Mapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  /** Acts on the current row. */
  interface Visitor {
    void visit(ResultSet row) throws SQLException;
  }

  private static final int FETCH_SIZE = 1000;

  /** A little over the limit on a statement, so that only a dead network reaches it. */
  private static final int SILENCE_MILLIS = 610_000;

  /** The idle limit ends a snapshot whose reader, a pager say, has stopped reading. */
  private static final String LIMITS =
      """
      set local lock_timeout = '10s'; set local statement_timeout = '10min';
      set local idle_in_transaction_session_timeout = '10min'; set local jit = off""";

  private final Connection connection;

  Sql(DataSource source) {
    try {
      connection = source.getConnection();
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  /** Runs queries that all see the same moment. */
  <T> T reading(Supplier<T> work) {
    return transaction("repeatable read, read only", false, work);
  }

  <T> T writing(Supplier<T> work) {
    return transaction("read committed", true, work);
  }

  /** Runs changes for their result or their error, and rolls them back. */
  <T> T rehearsing(Supplier<T> work) {
    return transaction("read committed", false, work);
  }

  /** As {@link #each}, in a transaction of its own. */
  long stream(String query, Visitor visitor, @Nullable Object... values) {
    return reading(() -> each(query, visitor, values));
  }

  /** Visits the rows of a query without holding them all in memory, and returns how many. */
  long each(String query, Visitor visitor, @Nullable Object... values) {
    try (PreparedStatement statement = connection.prepareStatement(query)) {
      statement.setFetchSize(FETCH_SIZE);
      bind(statement, values);
      try (ResultSet rows = statement.executeQuery()) {
        long count = 0;
        for (; rows.next(); count++) {
          visitor.visit(rows);
        }
        return count;
      }
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  <T> List<T> list(String query, Mapper<T> mapper, @Nullable Object... values) {
    List<T> found = new ArrayList<>();
    each(query, row -> found.add(mapper.map(row)), values);
    return found;
  }

  <T> Optional<T> first(String query, Mapper<T> mapper, @Nullable Object... values) {
    return list(query, mapper, values).stream().findFirst();
  }

  <T> T one(String query, Mapper<T> mapper, @Nullable Object... values) {
    return first(query, mapper, values).orElseThrow();
  }

  /** Runs a statement that returns no rows. */
  void execute(String command, @Nullable Object... values) {
    try (PreparedStatement statement = connection.prepareStatement(command)) {
      bind(statement, values);
      statement.execute();
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  int schemaVersion() {
    try {
      return Schema.installedVersion(connection);
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  static List<String> strings(ResultSet row, String column) throws SQLException {
    return List.of((String[]) row.getArray(column).getArray());
  }

  /** The constant that a column spells in lower case, with dashes or underscores. */
  static <E extends Enum<E>> E constant(Class<E> type, ResultSet row, String column)
      throws SQLException {
    return Enum.valueOf(type, row.getString(column).replace('-', '_').toUpperCase(Locale.ROOT));
  }

  private static void bind(PreparedStatement statement, @Nullable Object... values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
  }

  private <T> T transaction(String isolation, boolean keep, Supplier<T> work) {
    try (Statement statement = connection.createStatement();
        Undo undo = connection::rollback) {
      connection.setNetworkTimeout(Runnable::run, SILENCE_MILLIS);
      connection.setAutoCommit(false);
      statement.execute("set transaction isolation level " + isolation + "; " + LIMITS);
      T result = work.get();
      if (keep) {
        statement.execute(Schema.DURABLE);
        connection.commit();
      }
      return result;
    } catch (SQLException e) {
      throw SqlErrors.translate(e);
    }
  }

  /** As a resource, a rollback that fails cannot hide the error that led to it. */
  private interface Undo extends AutoCloseable {
    @Override
    void close() throws SQLException;
  }
}
