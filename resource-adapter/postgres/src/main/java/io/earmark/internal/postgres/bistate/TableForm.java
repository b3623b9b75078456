package io.earmark.internal.postgres.bistate;

import static io.earmark.internal.query.Quoting.name;
import static java.util.stream.Collectors.joining;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.condition.SumCheck;
import io.earmark.internal.query.Heading;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A bi-state table, with the pieces of SQL that the functions of {@code bi-catalog.sql} give.
 *
 * @param heading its number, name and columns
 * @param oid its gate
 * @param sql its name in SQL
 * @param version the columns of a version {@code v}
 * @param versionKey those of its key
 * @param fault what is wrong with a row {@code r} by itself
 * @param obstacle why it cannot be written, if that is so
 */
record TableForm(
    Heading heading,
    long oid,
    String sql,
    String version,
    String versionKey,
    String fault,
    int maxUndecided,
    int maxCondition,
    @Nullable Obstacle obstacle,
    List<Column> columns,
    List<Pairing> pairings,
    List<Sum> sums) {

  record Obstacle(ErrorCode code, String reason) {}

  /** As {@code earmark.bi_columns}. */
  record Column(
      String name,
      String bare,
      @Nullable String made,
      boolean generated,
      boolean always,
      boolean inKey,
      @Nullable String byText) {}

  /** As {@code earmark.bi_pairings}. */
  record Pairing(
      String name,
      boolean isIndex,
      String parts,
      String within,
      String clash,
      List<String> reads) {}

  /** A declared sum. Rows {@code a} and {@code b} are in one group if they are the {@code same}. */
  record Sum(
      String name,
      String column,
      List<String> per,
      String same,
      @Nullable BigDecimal min,
      @Nullable BigDecimal max,
      SumCheck check) {}

  int id() {
    return heading.id();
  }

  /** A termination needs no guard. */
  void requireFit() {
    if (obstacle != null && obstacle.code() != ErrorCode.NO_GUARDS) {
      requireSound();
    }
  }

  void requireSound() {
    if (obstacle != null) {
      throw new EarmarkException(obstacle.code(), obstacle.reason());
    }
  }

  /** SQL for each of some columns, with commas between. */
  String each(Predicate<Column> chosen, Function<Column, String> sql) {
    return columns.stream().filter(chosen).map(sql).collect(joining(", "));
  }

  /** Likewise for all. */
  String each(Function<Column, String> sql) {
    return each(column -> true, sql);
  }

  /** The columns of a row. */
  String listed(String row) {
    return each(column -> row + "." + name(column.name()));
  }

  /** An array of their texts. */
  String texts(String row) {
    return "array[" + each(column -> row + "." + name(column.name()) + "::text") + "]";
  }

  /** The stored form of a row's key. */
  String key(String row) {
    return "earmark.bi_key_%d(row(%s)::%s)".formatted(id(), listed(row), sql);
  }

  /** That two rows have the same key. */
  String sameKey(String one, String other) {
    return columns.stream()
        .filter(Column::inKey)
        .map(column -> "%1$s.%3$s = %2$s.%3$s".formatted(one, other, name(column.name())))
        .collect(joining(" and "));
  }

  /** The columns of the versions that pass a test. */
  String versions(String more, String test) {
    return "(select %s%s from earmark.bi_version v where v.table_id = %d and v.present and %s offset 0)"
        .formatted(version, more, id(), test);
  }

  /** The rows of the user's table for whose keys no version that passes a test stands in. */
  String certain(String more, String test) {
    return """
        select %s%s from only %s r where not exists (
          select from (select %s from earmark.bi_version v where v.table_id = %d and %s offset 0) k where %s)"""
        .formatted(listed("r"), more, sql, versionKey, id(), test, sameKey("k", "r"));
  }

  /** Every row that it may have, with its stored condition as "earmark if". */
  String everything() {
    return "(%s union all select * from %s v)"
        .formatted(
            certain(", '1'::text as \"earmark if\", null::text as \"earmark key\"", "true"),
            versions(", v.condition, v.key collate \"default\"", "true"));
  }
}
