package io.earmark.internal.postgres;

import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.sql.PredicateParser;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** A database with a table named {@code specimen}, and one connection to ask about predicates. */
final class Specimens implements AutoCloseable {

  private final Connection connection;

  Specimens(String ddl) throws SQLException {
    Database database = Postgres.shared().createDatabase();
    Schema.install(database.dataSource());
    connection = database.dataSource().getConnection();
    execute("set jit = off; set synchronous_commit = off;" + ddl);
  }

  void execute(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  List<Field> fields() throws SQLException {
    try (PreparedStatement query =
        connection.prepareStatement("select * from earmark.fields(?::regclass)")) {
      query.setString(1, "public.specimen");
      List<Field> fields = new ArrayList<>();
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next()) {
          fields.add(StoredPredicates.field(rows));
        }
      }
      return fields;
    }
  }

  RowPredicate parse(String text, Object... values) throws SQLException {
    return PredicateParser.parse(text, List.of(values), "specimen", fields()).predicate();
  }

  /** The first column of a query whose parameters are predicates, in their stored form. */
  List<String> strings(String sql, RowPredicate... predicates) throws SQLException {
    try (PreparedStatement query = connection.prepareStatement(sql)) {
      for (int i = 0; i < predicates.length; i++) {
        Object[] stored = StoredPredicates.encode(predicates[i]).toArray();
        query.setArray(i + 1, connection.createArrayOf("text", stored));
      }
      List<String> values = new ArrayList<>();
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next()) {
          values.add(rows.getString(1));
        }
      }
      return values;
    }
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
