package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.condition.Diagrams.ALWAYS;
import static io.earmark.internal.condition.Diagrams.NEVER;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.bistate.Answer;
import io.earmark.bistate.PossibleRow;
import io.earmark.bistate.Span;
import io.earmark.internal.condition.Cases;
import io.earmark.internal.condition.TooComplex;
import io.earmark.internal.query.Query;
import io.earmark.internal.query.Relation;
import io.earmark.internal.store.ConditionalRows.Wish;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs a SELECT, and gives each row of its answer a condition. */
record Reading(Conversation db, Scene scene, Query query, Wish wish) {

  /** The most rows in an answer, of all outcomes together. */
  static final int MAX_ROWS = 100_000;

  private record Row(List<@Nullable Object> values, int condition) {
    /** Equal for equal rows. */
    List<@Nullable Object> identity() {
      List<@Nullable Object> identity = new ArrayList<>(values);
      identity.replaceAll(value -> value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value);
      return identity;
    }
  }

  Answer answer() {
    String order = query.order().isEmpty() ? "" : " order by " + String.join(", ", query.order());
    List<Row> found =
        db.search(
            "select * from (%s) answer%s limit %d".formatted(sql(), order, MAX_ROWS + 1),
            this::row);
    if (found.size() > MAX_ROWS && found.stream().anyMatch(row -> row.condition != ALWAYS)) {
      throw new TooComplex("rows", MAX_ROWS);
    } else if (found.size() > MAX_ROWS) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT,
          "An answer has at most " + MAX_ROWS + " rows. Narrow the query.");
    }
    List<Row> rows = wish == Wish.RANGES ? found : merged(found);
    List<Integer> uncertain =
        rows.stream().map(Row::condition).filter(condition -> condition > ALWAYS).toList();
    if (wish == Wish.UNIQUE && !uncertain.isEmpty()) {
      throw scene.outcomes.refusal(
          ErrorCode.IN_DOUBT, "The answer depends on transactions in doubt.", uncertain);
    }
    List<String> names = List.copyOf(query.relation().names());
    return new Answer(
        names,
        rows.stream()
            .filter(row -> wish == Wish.CERTAIN ? row.condition == ALWAYS : row.condition != NEVER)
            .map(row -> new PossibleRow(names, row.values, scene.outcomes.publish(row.condition)))
            .toList());
  }

  private String sql() {
    if (query.relation() instanceof Relation.Select select && select.isGrouped()) {
      Grouping grouping = new Grouping(db, scene, select);
      return wish == Wish.RANGES ? grouping.ranges() : grouping.possibilities();
    } else if (wish == Wish.RANGES) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT, "A query for ranges needs an aggregate, such as sum or count.");
    }
    return new Rewriter(scene).sql(query.relation());
  }

  private Row row(ResultSet row) throws SQLException {
    int count = query.relation().names().size();
    List<@Nullable Object> values = new ArrayList<>(count);
    for (int i = 1; i <= count; i++) {
      boolean ranged =
          wish == Wish.RANGES
              && query.relation() instanceof Relation.Select select
              && select.outputs().get(i - 1).aggregates().findAny().isPresent();
      values.add(ranged ? new Span<>(value(row, i), value(row, count + i)) : value(row, i));
    }
    return new Row(values, scene.condition(row.getString("earmark if")));
  }

  private static @Nullable Object value(ResultSet row, int column) throws SQLException {
    return switch (row.getMetaData().getColumnTypeName(column)) {
      case "bool", "int2", "int4", "int8", "numeric", "float4", "float8", "uuid", "bytea" ->
          row.getObject(column);
      case "smallserial", "serial", "bigserial" -> row.getObject(column);
      case "date" -> row.getObject(column, LocalDate.class);
      case "time" -> row.getObject(column, LocalTime.class);
      case "timestamp" -> row.getObject(column, LocalDateTime.class);
      case "timestamptz" -> row.getObject(column, OffsetDateTime.class);
      default -> row.getString(column);
    };
  }

  /** Puts equal uncertain rows together, at the place of the first. */
  private List<Row> merged(List<Row> rows) {
    Map<List<@Nullable Object>, List<Integer>> equal = new HashMap<>();
    for (Row row : rows) {
      if (row.condition > ALWAYS) {
        equal.computeIfAbsent(row.identity(), same -> new ArrayList<>()).add(row.condition);
      }
    }
    List<Row> merged = new ArrayList<>();
    for (Row row : rows) {
      List<Integer> conditions = row.condition > ALWAYS ? equal.remove(row.identity()) : null;
      if (row.condition == ALWAYS) {
        merged.add(row);
      } else if (conditions != null) {
        Cases.copies(scene.outcomes.diagrams(), conditions)
            .forEach(condition -> merged.add(new Row(row.values, condition)));
      }
    }
    return merged;
  }
}
