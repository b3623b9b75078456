package io.earmark.internal.postgres.admin;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The dependencies and sums that a bi-state table keeps in every outcome. */
public final class DeclaredConstraints {

  /** The kinds of constraint. */
  public enum Kind {
    DEPENDENCY,
    SUM
  }

  /** How a sum is checked. */
  public enum Check {
    AUTO,
    EXACT,
    BOUNDED,
    OPTIMIZED
  }

  /**
   * A constraint.
   *
   * @param name its name
   * @param table its table
   * @param kind its kind
   * @param given the columns on which the rows of a group agree
   * @param measured the columns that those determine, or the one that is summed
   * @param min the least that a sum may be
   * @param max the most that it may be
   * @param check how it is checked
   */
  public record Entry(
      String name,
      String table,
      Kind kind,
      List<String> given,
      List<String> measured,
      @Nullable BigDecimal min,
      @Nullable BigDecimal max,
      Check check) {}

  /**
   * What came of declaring a constraint.
   *
   * @param constraint the constraint, as it is stored
   * @param added false if it was there already
   */
  public record Addition(Entry constraint, boolean added) {}

  private static final String ALL =
      """
      select d.*, coalesce(earmark.table_name(t.relation), t.name) as table_name
      from earmark.bi_constraint d join earmark.bi_table t on t.id = d.table_id""";

  private final Sql sql;

  DeclaredConstraints(Sql sql) {
    this.sql = sql;
  }

  /** Declares a constraint that the rows keep already. Its table and columns are as in SQL. */
  public Addition add(Entry typed) {
    return sql.writing(
        () -> {
          boolean added = typed.kind() == Kind.SUM ? addSum(typed) : addDependency(typed);
          return new Addition(
              sql.one(ALL + " where d.name = ?", DeclaredConstraints::entry, typed.name()), added);
        });
  }

  /** Every constraint, by table and name. */
  public List<Entry> list() {
    return sql.reading(
        () -> sql.list(ALL + " order by table_name, d.name", DeclaredConstraints::entry));
  }

  /** Drops a constraint, which must exist. */
  public void remove(String name) {
    sql.writing(() -> sql.one("select earmark.remove_constraint(?)", row -> true, name));
  }

  private boolean addDependency(Entry typed) {
    return sql.one(
        "select earmark.add_dependency(?, ?, ?::text[], ?::text[])",
        row -> row.getBoolean(1),
        typed.name(),
        typed.table(),
        typed.given().toArray(String[]::new),
        typed.measured().toArray(String[]::new));
  }

  private boolean addSum(Entry typed) {
    return sql.one(
        "select earmark.add_sum(?, ?, ?, ?::numeric, ?::numeric, ?::text[], ?)",
        row -> row.getBoolean(1),
        typed.name(),
        typed.table(),
        typed.measured().get(0),
        typed.min(),
        typed.max(),
        typed.given().toArray(String[]::new),
        typed.check().name().toLowerCase(Locale.ROOT));
  }

  private static Entry entry(ResultSet row) throws SQLException {
    return new Entry(
        row.getString("name"),
        row.getString("table_name"),
        Sql.constant(Kind.class, row, "kind"),
        Sql.strings(row, "given"),
        Sql.strings(row, "measured"),
        row.getBigDecimal("min"),
        row.getBigDecimal("max"),
        Sql.constant(Check.class, row, "method"));
  }
}
