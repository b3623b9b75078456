package io.earmark.testkit;

import java.sql.ResultSet;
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

  /** Runs statements in a session of their own. */
  public void execute(String sql) {
    Sessions.run(this, sql, statement -> statement.execute(sql));
  }

  /** The first column of each row of a query, as text; a null is {@code "null"}. */
  public List<String> strings(String sql) {
    return Sessions.run(
        this,
        sql,
        statement -> {
          List<String> values = new ArrayList<>();
          try (ResultSet rows = statement.executeQuery(sql)) {
            while (rows.next()) {
              values.add(String.valueOf(rows.getString(1)));
            }
          }
          return values;
        });
  }

  /** The whole number that a query returns. */
  public long number(String sql) {
    return Long.parseLong(strings(sql).get(0));
  }
}
