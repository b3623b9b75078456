package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.store.OwnRows;
import io.earmark.internal.store.Shape;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The users' rows on the application's connection.
 *
 * <p>Names come from the catalogue. Values travel as parameters of no type, so PostgreSQL reads
 * each as its column's type, and refuses what a cast would cut short.
 */
record PostgresOwnRows(Connection connection) implements OwnRows {
  /**
   * Every write makes a new tuple, with its writer's id and a place of its own. So the version
   * needs no column and no trigger, and nobody can write around it.
   */
  private static final String VERSION =
      "left(encode(sha256(convert_to(concat_ws('/', r.tableoid, r.xmin, r.ctid), 'UTF8')), 'hex'), 20)";

  /** Bad data, a constraint, a view's check, a trigger's error, a generated column. */
  private static final Pattern REJECTED = Pattern.compile("(22|23|44|P0001|428C9).*");

  @Override
  public Runnable limitWaits(Duration limit) {
    String had =
        query("select current_setting('lock_timeout')", List.of(), row -> row.getString(1))
            .orElseThrow();
    setLockTimeout(Long.toString(limit.toMillis()));
    return () -> setLockTimeout(had);
  }

  private void setLockTimeout(String value) {
    query("select set_config('lock_timeout', ?, true)", List.of(value), row -> true);
  }

  @Override
  public Optional<Found> find(Shape table, String key, Collection<Shape.Field> fields, Lock lock) {
    String strength =
        switch (lock) {
          case NONE -> "";
          case SHARE -> " for share";
          case WRITE -> " for no key update";
          case DELETE -> " for update";
        };
    String sql =
        "select "
            + VERSION
            + fields.stream()
                .map(field -> ", " + text(field, "r." + field.quoted()))
                .collect(Collectors.joining())
            + " from "
            + table.source()
            + " r where "
            + match(table)
            + strength;
    return query(
        sql,
        parts(table, key),
        row -> {
          Map<Shape.Field, @Nullable Object> values = new HashMap<>();
          int column = 1;
          for (Shape.Field field : fields) {
            values.put(field, field.read(row.getString(++column)));
          }
          return new Found(row.getString(1), values);
        });
  }

  @Override
  public boolean has(Shape table, String key, Shape.Field field, Object value) {
    String column = "r." + field.quoted();
    String sql =
        "select %s = %s collate \"C\" from %s r, lateral (select coalesce(?, %s) as given) v where %s"
            .formatted(
                text(field, "v.given"), text(field, column), table.source(), column, match(table));
    return query(sql, join(List.of(value), parts(table, key)), row -> row.getBoolean(1))
        .orElse(false);
  }

  @Override
  public String insert(Shape table, Map<Shape.Field, @Nullable Object> values) {
    String given =
        values.isEmpty()
            ? "default values"
            : "(%s) values (%s)"
                .formatted(
                    list(values.keySet(), Shape.Field::quoted),
                    list(values.keySet(), field -> "?"));
    List<Shape.Field> key = keyFields(table);
    String sql =
        "insert into %s as r %s returning %s"
            .formatted(
                table.source(), given, list(key, field -> text(field, "r." + field.quoted())));
    return query(
            sql,
            values.values(),
            row -> {
              List<Object> parts = new ArrayList<>();
              for (int i = 1; i <= key.size(); i++) {
                parts.add(row.getString(i));
              }
              return table.key().spell(new Key(parts));
            })
        .orElseThrow(PostgresOwnRows::skipped);
  }

  @Override
  public void update(Shape table, String key, Map<Shape.Field, @Nullable Object> values) {
    String sql =
        "update %s r set %s where %s returning 1"
            .formatted(
                table.source(),
                list(values.keySet(), field -> field.quoted() + " = ?"),
                match(table));
    write(sql, join(values.values(), parts(table, key)));
  }

  @Override
  public void delete(Shape table, String key) {
    String sql = "delete from %s r where %s returning 1".formatted(table.source(), match(table));
    write(sql, parts(table, key));
  }

  private void write(String sql, Collection<? extends @Nullable Object> values) {
    if (query(sql, values, row -> true).isEmpty()) {
      throw skipped();
    }
  }

  private static Rejected skipped() {
    return new Rejected(ErrorCode.BAD_VALUE, "a trigger, rule or policy skipped it.", null);
  }

  /** SQL for a value's text, which no session's time zone or date style changes. */
  private static String text(Shape.Field field, String value) {
    return switch (field.kind()) {
      case LOCAL_TIME -> "(to_jsonb(%s) #>> '{}')".formatted(value);
      case INSTANT ->
          "(case when isfinite(%1$s) then (to_jsonb(%1$s at time zone 'UTC') #>> '{}') || 'Z' else %1$s::text end)"
              .formatted(value);
      default -> value + "::text";
    };
  }

  private static List<Shape.Field> keyFields(Shape table) {
    return table.key().columns().stream()
        .map(name -> requireNonNull(table.fields().get(name)))
        .toList();
  }

  private static String match(Shape table) {
    return keyFields(table).stream()
        .map(field -> "r." + field.quoted() + " = ?")
        .collect(Collectors.joining(" and "));
  }

  private static List<Object> parts(Shape table, String key) {
    return table.key().parse(key).parts();
  }

  private static String list(Collection<Shape.Field> fields, Function<Shape.Field, String> sql) {
    return fields.stream().map(sql).collect(Collectors.joining(", "));
  }

  private static List<@Nullable Object> join(
      Collection<? extends @Nullable Object> first, List<Object> then) {
    List<@Nullable Object> all = new ArrayList<>(first);
    all.addAll(then);
    return all;
  }

  private <T> Optional<T> query(
      String sql,
      Collection<? extends @Nullable Object> values,
      PostgresSession.RowMapper<T> mapper) {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      int place = 0;
      for (Object value : values) {
        statement.setObject(++place, Pipeline.text(value), Types.OTHER);
      }
      try (ResultSet rows = statement.executeQuery()) {
        return rows.next() ? Optional.of(mapper.map(rows)) : Optional.empty();
      }
    } catch (SQLException e) {
      EarmarkException error = SqlErrors.translate(e);
      if (REJECTED.matcher(Objects.toString(e.getSQLState(), "")).matches()) {
        throw new Rejected(
            error.code() == ErrorCode.GUARD ? ErrorCode.GUARD : ErrorCode.BAD_VALUE,
            SqlErrors.message(e) + ".",
            e);
      }
      throw PostgresOwnConnection.failed(e);
    }
  }
}
