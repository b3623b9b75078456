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
 * @param unfit why it cannot be bi-state, if that has come to be so
 * @param unguarded which guard is missing, if any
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
    @Nullable String unfit,
    @Nullable String unguarded,
    List<Column> columns,
    List<Pairing> pairings,
    List<Sum> sums) {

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

  void requireFit() {
    if (unfit != null) {
      throw new EarmarkException(ErrorCode.CANNOT_GOVERN, unfit);
    }
  }

  void requireGuarded() {
    if (unguarded != null) {
      throw new EarmarkException(ErrorCode.NO_GUARDS, unguarded);
    }
    requireFit();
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

  /** The columns of the present versions that pass a test, which must keep to this table. */
  String versions(String more, String test) {
    return "(select %s%s from earmark.bi_version v where v.present and %s offset 0)"
        .formatted(version, more, test);
  }

  /** Those with "earmark if", their stored condition, and "earmark key". */
  String stored(String test) {
    return versions(
        ", v.condition as \"earmark if\", v.key collate \"default\" as \"earmark key\"",
        "v.table_id = " + id() + " and " + test);
  }

  /**
   * The rows of the user's table for whose keys no version that passes a test stands in. NOT IN is
   * hashed, however few versions the statistics expect.
   */
  String certain(String more, String test) {
    return "select %s%s from only %s r where (%s) not in (select %s from earmark.bi_version v where %s)"
        .formatted(
            listed("r"),
            more,
            sql,
            each(Column::inKey, column -> "r." + name(column.name())),
            versionKey,
            test);
  }
}
