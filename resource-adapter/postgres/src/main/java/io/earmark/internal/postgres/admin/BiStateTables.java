package io.earmark.internal.postgres.admin;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes tables bi-state. */
public final class BiStateTables {

  /**
   * What a table has by being bi-state.
   *
   * @param maxUndecided the most undecided transactions that one row may depend on
   * @param maxCondition the most nodes in one condition
   * @param undecided how many of its rows have versions
   * @param failure why the latest attempt to terminate them failed, if it did
   */
  public record Status(
      int maxUndecided, int maxCondition, long undecided, @Nullable String failure) {}

  private static final String ALL =
      """
      select t.id, coalesce(earmark.table_name(t.relation), t.name) as name, null as versions, 0 as reservations,
             earmark.table_name(t.relation) is null as dropped,
             to_regproc('earmark.bi_key_' || t.id) is not null as readable,
             t.id not in (select table_id from earmark.bi_guard_state where state <> 'on') as guarded,
             t.max_undecided, t.max_condition, t.failure,
             (select count(distinct key) from earmark.bi_version where table_id = t.id) as undecided
      from earmark.bi_table t where t.bi_state""";

  private static final String HURRY =
      """
      update earmark.bi_table set retry_at = now() where id in (
        select id from earmark.bi_table where retry_at > now() for no key update skip locked)
      returning id""";

  private final Sql sql;

  BiStateTables(Sql sql) {
    this.sql = sql;
  }

  /** Makes a table bi-state or, if it is, repairs its guards. A null limit stays as it is. */
  public Tables.Addition add(
      String name, @Nullable Integer maxUndecided, @Nullable Integer maxCondition) {
    return sql.writing(
        () ->
            sql.one(
                "select * from earmark.add_bi_state(?, ?::integer, ?::integer)",
                row ->
                    new Tables.Addition(
                        sql.one(ALL + " and t.id = ?", BiStateTables::entry, row.getInt("id")),
                        row.getBoolean("added"),
                        row.getInt("guards_repaired")),
                name,
                maxUndecided,
                maxCondition));
  }

  /** Ends the pause that follows a failed termination. Tables terminate together, so on all. */
  public void hurry() {
    sql.writing(() -> sql.list(HURRY, row -> row.getInt(1)));
  }

  List<Tables.Entry> all() {
    return sql.list(ALL + " order by 2, 1", BiStateTables::entry);
  }

  private static Tables.Entry entry(ResultSet row) throws SQLException {
    return Tables.entry(
        row,
        new Status(
            row.getInt("max_undecided"),
            row.getInt("max_condition"),
            row.getLong("undecided"),
            row.getString("failure")));
  }
}
