package io.earmark.testkit;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.postgresql.ds.PGSimpleDataSource;
import org.postgresql.xa.PGXADataSource;

/**
 * One database on 127.0.0.1, with short ways to run plain SQL on it.
 *
 * @param port the server's port
 * @param name the database's name
 */
public record Database(int port, String name) {

  /** The JDBC URL, with the user in it. */
  public String url() {
    return "jdbc:postgresql://127.0.0.1:" + port + "/" + name + "?user=postgres";
  }

  /** A data source with no pool. */
  public PGSimpleDataSource dataSource() {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setUrl(url());
    return source;
  }

  /** An XA data source with no pool. */
  public PGXADataSource xaDataSource() {
    PGXADataSource source = new PGXADataSource();
    source.setUrl(url());
    return source;
  }

  /** Runs statements on a connection of their own. */
  public void execute(String sql) {
    try (Connection connection = dataSource().getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  /** The first column of each row of a query, as text; a null is {@code "null"}. */
  public List<String> strings(String sql) {
    try (Connection connection = dataSource().getConnection();
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      List<String> values = new ArrayList<>();
      while (rows.next()) {
        values.add(String.valueOf(rows.getString(1)));
      }
      return values;
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  /** The whole number that a query returns. */
  public long number(String sql) {
    return Long.parseLong(strings(sql).get(0));
  }
}
