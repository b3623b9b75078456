package io.earmark.internal.postgres.bistate;

import static java.util.stream.Collectors.joining;

import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Relation;
import io.earmark.internal.query.Relation.Combination;
import io.earmark.internal.query.Relation.Select;
import io.earmark.internal.query.Relation.Selection;
import io.earmark.internal.query.Relation.Source;
import io.earmark.internal.query.Relation.Subquery;
import io.earmark.internal.query.Relation.Table;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The paper's rules for reading (section 3.4), as SQL. A relation gets the columns c1, c2 and so
 * on, and "earmark if": a {@link io.earmark.internal.condition.Formula}, or null for a certain row.
 */
record Rewriter(Scene scene) {

  static final String IF = "\"earmark if\"";

  String sql(Relation relation) {
    return sql(relation, "");
  }

  private String sql(Relation relation, String more) {
    String columns = columns(relation.names().size());
    if (relation instanceof Select select) {
      String rows =
          "select %s, %s as %s%s %s"
              .formatted(
                  numbered(select.outputs().size(), "c", i -> select.outputs().get(i).sql()),
                  condition(select.from()),
                  IF,
                  more,
                  from(select.from()));
      return select.distinct() ? distinct(columns, rows, more) : rows;
    }
    Combination both = (Combination) relation;
    return switch (both.operator()) {
      case UNION_ALL -> appended(both, more, more);
      case UNION -> distinct(columns, appended(both, "", ""), more);
      case INTERSECT -> sides(both, allOf(List.of("l", "r")), more) + " and on_right";
      case EXCEPT ->
          sides(both, allOf(List.of("l", "case when on_right then '!' || r end")), more)
              + " and (not on_right or r is not null)";
    };
  }

  private String appended(Combination both, String left, String right) {
    return "(%s) union all (%s)".formatted(sql(both.left(), left), sql(both.right(), right));
  }

  /** Each row on the left, with its conditions on both sides. */
  private String sides(Combination both, String condition, String more) {
    return """
        select %1$s, %2$s as %3$s%4$s from (
          select %1$s, bool_or(is_left) as on_left, bool_or(not is_left) as on_right, %5$s as l, %6$s as r
          from (%7$s) sides group by %1$s) counted
        where on_left"""
        .formatted(
            columns(both.names().size()),
            condition,
            IF,
            more,
            anyOf("is_left"),
            anyOf("not is_left"),
            appended(both, ", true as is_left", ", false as is_left"));
  }

  /** Rows without their duplicates. */
  static String distinct(String columns, String rows, String more) {
    return "select %1$s, %2$s as %3$s%4$s from (%5$s) duplicates group by %1$s"
        .formatted(columns, anyOf("true"), IF, more, rows);
  }

  /** That any of a group's rows is there, of those that pass a test. */
  static String anyOf(String test) {
    return """
        case when not bool_or(%1$s is null) filter (where %2$s)
             then '(' || string_agg(distinct %1$s collate "C", '|') filter (where %2$s and %1$s is not null) collate "default" || ')' end"""
        .formatted(IF, test);
  }

  /** That a row of a product is there. */
  static String condition(Selection selection) {
    return allOf(
        selection.sources().stream().map(source -> "s" + source.number() + "." + IF).toList());
  }

  private static String allOf(List<String> formulas) {
    return switch (formulas.size()) {
      case 0 -> "null::text";
      case 1 -> formulas.get(0);
      default ->
          "nullif('(' || concat_ws('&', %s) || ')', '()')".formatted(String.join(", ", formulas));
    };
  }

  /** Its FROM and WHERE. */
  String from(Selection selection) {
    String sources = selection.sources().stream().map(this::source).collect(joining(", "));
    String tests = selection.tests().stream().map(Expression::sql).collect(joining(" and "));
    return (sources.isEmpty() ? "" : "from " + sources)
        + (tests.isEmpty() ? "" : " where " + tests);
  }

  private String source(Source source) {
    String rows =
        source instanceof Table table
            ? scene.source(scene.forms.table(table.heading().id()))
            : "(" + sql(((Subquery) source).relation()) + ")";
    return rows + " s" + source.number();
  }

  /** As {@code c1, c2}. */
  static String columns(int count) {
    return IntStream.rangeClosed(1, count).mapToObj(i -> "c" + i).collect(joining(", "));
  }

  /** As {@code ... as c1, ... as c2}. */
  static String numbered(int count, String letter, IntFunction<String> value) {
    return IntStream.range(0, count)
        .mapToObj(i -> value.apply(i) + " as " + letter + (i + 1))
        .collect(joining(", "));
  }
}
