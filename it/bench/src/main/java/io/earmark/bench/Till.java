package io.earmark.bench;

import io.earmark.testkit.Database;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;

/** A connection and its prepared statements. All contenders use the same kind. */
final class Till implements AutoCloseable {

  private final XAConnection physical;
  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  Till(Database database) throws SQLException {
    physical = Wire.counted(database.xaDataSource()).getXAConnection();
    connection = physical.getConnection();
    connection.setAutoCommit(false);
  }

  /** Runs a statement, and returns how many rows it changed. */
  int update(String sql, Object... values) throws SQLException {
    return statement(sql, values).executeUpdate();
  }

  /** The first field of a query's result, or -1 if that has no row. */
  long number(String sql, Object... values) throws SQLException {
    try (ResultSet rows = statement(sql, values).executeQuery()) {
      return rows.next() ? rows.getLong(1) : -1;
    }
  }

  private PreparedStatement statement(String sql, Object[] values) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statements.put(sql, statement);
    }
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  Connection connection() {
    return connection;
  }

  XAResource xaResource() throws SQLException {
    return physical.getXAResource();
  }

  @Override
  public void close() throws SQLException {
    physical.close();
  }
}
