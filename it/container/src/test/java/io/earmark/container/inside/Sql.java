package io.earmark.container.inside;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import javax.sql.DataSource;

/** Single statements on one of the server's data sources. */
record Sql(DataSource source) {

  /** Runs a statement, and returns the first field of its result if it has one. */
  String run(String sql, Object... parameters) throws SQLException {
    try (Connection connection = source.getConnection()) {
      return run(connection, sql, parameters);
    }
  }

  static String run(Connection connection, String sql, Object... parameters) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setObject(i + 1, parameters[i]);
      }
      if (!statement.execute()) {
        return null;
      }
      try (ResultSet rows = statement.getResultSet()) {
        return rows.next() ? rows.getString(1) : null;
      }
    }
  }
}
