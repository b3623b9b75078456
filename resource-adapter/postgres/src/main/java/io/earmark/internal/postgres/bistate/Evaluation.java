package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.postgres.bistate.Rewriter.IF;
import static io.earmark.internal.query.Quoting.name;
import static java.util.stream.Collectors.joining;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.condition.Diagrams;
import io.earmark.internal.condition.TooComplex;
import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Write;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Has PostgreSQL work out which rows a write removes and adds, without writing any. A new row is
 * cast to the table's own type, and so gets the checks of lengths and domains.
 */
record Evaluation(Conversation db, Scene scene, Write write, TableForm table) {

  /** The most rows, of all outcomes together, that one statement changes. */
  static final int MAX_ROWS = 10_000;

  private record Found(Change change, @Nullable String fault) {}

  List<Change> changes() {
    List<Found> found = db.search(sql(), this::found);
    if (found.size() > MAX_ROWS
        && found.stream().anyMatch(one -> one.change.condition() != Diagrams.ALWAYS)) {
      throw new TooComplex("changed rows", MAX_ROWS);
    } else if (found.size() > MAX_ROWS) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT, "A statement changes at most " + MAX_ROWS + " rows.");
    }
    List<Found> possible =
        found.stream().filter(one -> one.change.condition() != Diagrams.NEVER).toList();
    List<Found> faulty = possible.stream().filter(one -> one.fault != null).toList();
    if (!faulty.isEmpty()) {
      throw Constraints.broken(
          scene.outcomes,
          table,
          String.valueOf(faulty.get(0).fault),
          faulty.stream()
              .mapToInt(one -> one.change.condition())
              .reduce(Diagrams.NEVER, scene.outcomes.diagrams()::or));
    }
    return possible.stream().map(Found::change).toList();
  }

  private String sql() {
    String old = "s" + write.table().number();
    String columns = Rewriter.condition(write.from()) + " as " + IF;
    if (write.removes()) {
      columns +=
          ", %s as \"earmark old key\", %s as \"earmark old\", %s.\"earmark version\""
              .formatted(table.key(old), table.texts(old), old);
    }
    String from = new Rewriter(scene).from(write.from());
    if (write.added().size() > 1) {
      from =
          write.added().stream()
              .map(this::row)
              .collect(joining("), (", "from (values (", ")) v (made)"));
    }
    if (!write.added().isEmpty()) {
      columns +=
          ", %s as \"earmark made\""
              .formatted(write.added().size() > 1 ? "made" : row(write.added().get(0)));
    }
    String rows = "select %s %s limit %d".formatted(columns, from, MAX_ROWS + 1);
    if (write.added().isEmpty()) {
      return rows;
    }
    String made = "x.\"earmark made\"";
    if (table.columns().stream().anyMatch(TableForm.Column::generated)) {
      made =
          "(select row(%s)::text from unnest(array[%s::%s]) r)"
              .formatted(
                  table.each(c -> text(c, c.generated() ? c.made() : "r." + name(c.name()))),
                  made,
                  table.sql());
    }
    return """
        select x.*, %s as "earmark new key", %s as "earmark new", %s as "earmark fault"
        from (%s) x, unnest(array[%s::%s]) r"""
        .formatted(table.key("r"), table.texts("r"), table.fault(), rows, made, table.sql());
  }

  /** A new row as text, but for its generated columns. */
  private String row(Map<String, Optional<Expression>> given) {
    return "row(%s)::text".formatted(table.each(column -> text(column, value(column, given))));
  }

  private @Nullable String value(TableForm.Column column, Map<String, Optional<Expression>> given) {
    Optional<Expression> value = given.getOrDefault(column.name(), Optional.empty());
    if (value.isPresent() && (column.generated() || column.always())) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT,
          "The column " + column.name() + " is generated, and takes only DEFAULT.");
    } else if (column.generated()) {
      return null;
    } else if (write.removes() && !given.containsKey(column.name())) {
      return new Expression.Column(write.table().number(), column.name()).sql();
    }
    return value.map(Expression::sql).orElse(column.made());
  }

  private static String text(TableForm.Column column, @Nullable String value) {
    return "(%s)::%s::text".formatted(value, column.bare());
  }

  private Found found(ResultSet row) throws SQLException {
    boolean adds = !write.added().isEmpty();
    return new Found(
        new Change(
            scene.condition(row.getString("earmark if")),
            write.removes() ? side(row, "earmark old") : null,
            write.removes() ? row.getLong("earmark version") : 0,
            adds ? side(row, "earmark new") : null),
        adds ? row.getString("earmark fault") : null);
  }

  private static Change.Row side(ResultSet row, String name) throws SQLException {
    return new Change.Row(row.getString(name + " key"), Version.image(row, name));
  }
}
