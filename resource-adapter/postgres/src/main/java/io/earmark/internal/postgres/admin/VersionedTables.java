package io.earmark.internal.postgres.admin;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes tables multiversion. */
public final class VersionedTables {

  private static final String ALL =
      """
      select t.id, coalesce(earmark.table_name(t.relation), t.name) as name, t.versions, 0 as reservations,
             earmark.table_name(t.relation) is null as dropped,
             to_regproc('earmark.mv_key_' || t.id) is not null
               and to_regproc('earmark.mv_find_' || t.id) is not null as readable,
             t.id not in (select table_id from earmark.mv_guard_state where state <> 'on') as guarded
      from earmark.mv_table t where t.versions is not null""";

  private static final String COMMITTED_WRITERS =
      """
      select count(distinct l.tx) from earmark.mv_lock l join earmark.mv_transaction t on t.id = l.tx
      where l.table_id = ? and l.op is not null and t.committed_at is not null""";

  private final Sql sql;

  VersionedTables(Sql sql) {
    this.sql = sql;
  }

  /**
   * Makes a table multiversion or, if it is, repairs its guards.
   *
   * @param versions two or many; null for what it has now, or else many
   */
  public Tables.Addition add(String name, @Nullable String versions) {
    return sql.writing(
        () ->
            sql.one(
                "select * from earmark.add_multiversion(?, ?::text)",
                row ->
                    new Tables.Addition(
                        sql.one(ALL + " and t.id = ?", Tables::entry, row.getInt("id")),
                        row.getBoolean("added"),
                        row.getInt("guards_repaired")),
                name,
                versions));
  }

  /** How many committed transactions have a version that is not yet in the table. */
  public long committedWriters(Tables.Entry table) {
    return sql.reading(() -> sql.one(COMMITTED_WRITERS, row -> row.getLong(1), table.id()));
  }

  List<Tables.Entry> all() {
    return sql.list(ALL + " order by 2, 1", Tables::entry);
  }
}
