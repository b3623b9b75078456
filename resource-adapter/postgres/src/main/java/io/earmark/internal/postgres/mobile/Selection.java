package io.earmark.internal.postgres.mobile;

import static java.util.stream.Collectors.joining;

import io.earmark.EarmarkException;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A SELECT of some columns of a user's table, in the order of its key. Names come from the catalog,
 * and values are parameters.
 */
final class Selection {

  private final TableModel table;
  private final List<String> columns;
  private final List<String> conditions = new ArrayList<>(List.of("true"));
  private final List<Object> values = new ArrayList<>();

  /** Hears of a row. False to stop. */
  interface Visitor {
    boolean visit(String key, Map<String, @Nullable String> cells);
  }

  Selection(TableModel table, Collection<String> columns) {
    this.table = table;
    this.columns =
        table.columns().stream()
            .map(ColumnModel::name)
            .filter(name -> columns.contains(name) || table.key().columns().contains(name))
            .toList();
  }

  Selection where(RowPredicate predicate) {
    conditions.add(sql(predicate));
    return this;
  }

  /** Only these rows. A text that is no key names none. */
  Selection among(Collection<String> keys) {
    List<String> rows = keys.stream().filter(this::isKey).map(this::parameters).toList();
    conditions.add(
        rows.isEmpty() ? "false" : keyColumns() + " in (" + String.join(", ", rows) + ")");
    return this;
  }

  Selection after(@Nullable String key) {
    if (key != null) {
      conditions.add(keyColumns() + " > " + parameters(table.key().spell(table.key().parse(key))));
    }
    return this;
  }

  /** A cell that is too long for a program is cut short, to one character more than that. */
  void visit(Line line, int limit, boolean locking, Visitor visitor) {
    String sql =
        "select %s from %s r where %s order by %s limit %d%s"
            .formatted(
                columns.stream().map(this::text).collect(joining(", ")),
                Names.qualified(table.name()),
                String.join(" and ", conditions),
                table.key().columns().stream().map(Selection::column).collect(joining(", ")),
                limit,
                locking ? " for no key update" : "");
    line.each(
        sql,
        row -> {
          Map<String, @Nullable String> cells = new LinkedHashMap<>();
          for (String name : columns) {
            cells.put(name, row.getString(cells.size() + 1));
          }
          String key = table.keyOf(cells);
          return key == null || visitor.visit(key, cells);
        },
        values);
  }

  private boolean isKey(String key) {
    try {
      return table.key().spell(table.key().parse(key)).equals(key);
    } catch (EarmarkException unfit) {
      return false;
    }
  }

  private String keyColumns() {
    return table.key().columns().stream().map(Selection::column).collect(joining(", ", "(", ")"));
  }

  private String parameters(String key) {
    List<Object> parts = table.key().parse(key).parts();
    values.addAll(parts);
    return "(" + String.join(", ", Collections.nCopies(parts.size(), "?")) + ")";
  }

  private static String column(String name) {
    return "r." + Names.delimited(name);
  }

  /** No session's time zone or date style changes it. */
  private String text(String name) {
    String value = column(name);
    return switch (table.column(name).type()) {
      case DATE, TIMESTAMP -> "to_jsonb(" + value + ") #>> '{}'";
      case INSTANT ->
          "case when isfinite(%1$s) then (to_jsonb(%1$s at time zone 'UTC') #>> '{}') || 'Z' else %1$s::text end"
              .formatted(value);
      default -> "left(" + value + "::text, " + (Type.MAX_TEXT + 1) + ")";
    };
  }

  private String sql(RowPredicate predicate) {
    if (predicate instanceof RowPredicate.All all) {
      return all.parts().isEmpty()
          ? "true"
          : all.parts().stream().map(this::sql).collect(joining(" and ", "(", ")"));
    } else if (predicate instanceof RowPredicate.Any any) {
      return any.parts().isEmpty()
          ? "false"
          : any.parts().stream().map(this::sql).collect(joining(" or ", "(", ")"));
    } else if (predicate instanceof RowPredicate.NullTest test) {
      return switch (test.nullness()) {
        case NULL, EVERY_FIELD_NULL -> column(test.column()) + " is null";
        case NOT_NULL, NO_FIELD_NULL -> column(test.column()) + " is not null";
        case SOME_FIELD_NOT_NULL -> "not (" + column(test.column()) + " is null)";
        case SOME_FIELD_NULL -> "not (" + column(test.column()) + " is not null)";
      };
    }
    RowPredicate.Comparison test = (RowPredicate.Comparison) predicate;
    values.addAll(test.values());
    String sign =
        switch (test.operator()) {
          case IN -> " in ";
          case NOT_IN -> " not in ";
          case BELOW -> " < ";
          case AT_MOST -> " <= ";
          case ABOVE -> " > ";
          case AT_LEAST -> " >= ";
        };
    return column(test.column())
        + sign
        + test.values().stream()
            .map(value -> "?" + cast(test.ordering().family(), value))
            .collect(joining(", ", "(", ")"));
  }

  /** A bound may lie between integers or beyond them, but an index only serves a whole one. */
  private static String cast(Family family, String value) {
    return switch (family) {
      case INTEGER -> value.matches("-?\\d{1,18}") ? "::bigint" : "::numeric";
      case REAL, DOUBLE -> "::float8";
      default -> "";
    };
  }
}
