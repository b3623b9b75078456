package io.earmark.internal.postgres;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Claim;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Statements that travel in one round trip. They still run one after another, each with a snapshot
 * of its own, and the first error stops the rest.
 */
final class Pipeline {

  /** Takes one row of a result. */
  interface RowReader {
    void read(ResultSet row) throws SQLException;
  }

  private static final int MAX_TEXTS = 1000;
  private static final String RESOLUTION_UNKNOWN = "08007";

  /** The same few combinations recur, and the driver finds a string that it has seen at once. */
  private static final Map<List<String>, String> TEXTS = new ConcurrentHashMap<>();

  private final List<String> sql = new ArrayList<>();
  private final List<@Nullable Object> parameters = new ArrayList<>();
  private final List<RowReader> readers = new ArrayList<>();
  private boolean failOnWarning;
  private boolean once;

  /** Adds a statement whose result is of no interest. */
  Pipeline add(String statement, @Nullable Object... values) {
    return query(statement, row -> {}, values);
  }

  /** Adds a query. Parameters are sent as text, so the statement casts them. */
  Pipeline query(String statement, RowReader reader, @Nullable Object... values) {
    sql.add(statement);
    readers.add(reader);
    parameters.addAll(Arrays.asList(values));
    return this;
  }

  /** Makes a warning fail the run, although all its statements have then taken effect. */
  Pipeline failOnWarning() {
    failOnWarning = true;
    return this;
  }

  /** Says that its text may be long, and may never come again. */
  Pipeline once() {
    once = true;
    return this;
  }

  void run(Connection connection) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(joined())) {
      for (int i = 0; i < parameters.size(); i++) {
        statement.setString(i + 1, text(parameters.get(i)));
      }
      boolean hasRows = statement.execute();
      for (RowReader reader : readers) {
        if (hasRows) {
          ResultSet rows = statement.getResultSet();
          while (rows.next()) {
            reader.read(rows);
          }
        }
        hasRows = statement.getMoreResults();
      }
      if (failOnWarning) {
        refuse(statement.getWarnings());
      }
    }
  }

  /** The driver also passes on notices as warnings, but not with an SQLSTATE of class 01. */
  private static void refuse(@Nullable SQLWarning first) throws SQLException {
    for (SQLWarning warning = first; warning != null; warning = warning.getNextWarning()) {
      if (String.valueOf(warning.getSQLState()).startsWith("01")) {
        throw new SQLException(
            "a commit was not confirmed: " + warning.getMessage(), RESOLUTION_UNKNOWN, warning);
      }
    }
  }

  private String joined() {
    if (once) {
      return String.join(";\n", sql);
    } else if (TEXTS.size() >= MAX_TEXTS) {
      TEXTS.clear();
    }
    return TEXTS.computeIfAbsent(List.copyOf(sql), parts -> String.join(";\n", parts));
  }

  /** One field of each element, as an array parameter. */
  static <T> String array(Collection<T> elements, Function<T, @Nullable Object> field) {
    StringBuilder array = new StringBuilder("{");
    for (T element : elements) {
      Object value = field.apply(element);
      if (array.length() > 1) {
        array.append(',');
      }
      if (value == null) {
        array.append("NULL");
      } else if (value instanceof Number
          || value instanceof UUID
          || value instanceof Boolean
          || value instanceof Instant) {
        array.append(text(value));
      } else {
        array
            .append('"')
            .append(value.toString().replace("\\", "\\\\").replace("\"", "\\\""))
            .append('"');
      }
    }
    return array.append('}').toString();
  }

  /** The elements as an array parameter. */
  static String array(Collection<?> elements) {
    return array(elements, element -> element);
  }

  /** The two array parameters that name some items, followed by any others. */
  static Object[] items(Collection<ItemId> items, Object... more) {
    Object[] values = new Object[2 + more.length];
    values[0] = array(items, ItemId::column);
    values[1] = array(items, ItemId::key);
    System.arraycopy(more, 0, values, 2, more.length);
    return values;
  }

  /** The three array parameters that name some claims. */
  static Object[] claims(Collection<Claim.Id> claims) {
    return new Object[] {
      array(claims, Claim.Id::owner),
      array(claims, claim -> claim.item().column()),
      array(claims, claim -> claim.item().key())
    };
  }

  static @Nullable String text(@Nullable Object value) {
    if (value instanceof BigDecimal number) {
      return number.toPlainString();
    }
    return value == null ? null : value.toString();
  }
}
