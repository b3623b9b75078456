package io.earmark.internal.postgres.admin;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes tables multiversion, and ordinary again. */
public final class VersionedTables {

  private static final String ALL =
      """
      select t.id, coalesce(earmark.table_name(t.relation), t.name) as name, t.versions, 0 as reservations,
             earmark.table_name(t.relation) is null as dropped,
             to_regproc('earmark.mv_key_' || t.id) is not null
               and to_regproc('earmark.mv_find_' || t.id) is not null as readable,
             t.id not in (select table_id from earmark.mv_guard_state where state <> 'on') as guarded
      from earmark.mv_table t where t.versions is not null""";

  /** Resolving a name fails if its table was dropped, so those of dropped tables come first. */
  private static final String NAMED =
      """
      select * from (%s) t where id = (
        select coalesce(
          (select min(id) from earmark.mv_table
           where name = w.typed and versions is not null and earmark.table_name(relation) is null),
          (select 0 from earmark.guarded_table where name = w.typed and earmark.table_name(relation) is null limit 1),
          (select id from earmark.mv_table where relation = (select earmark.resolve_table(w.typed))))
        from (select ?::text as typed offset 0) w)"""
          .formatted(ALL);

  /** The mask is that of INSERT, DELETE and UPDATE. */
  private static final String TRIGGERS =
      """
      select quote_ident(g.tgname) from earmark.mv_table t join pg_trigger g on g.tgrelid = t.relation
      where t.id = ? and not g.tgisinternal and g.tgenabled in ('O', 'A') and g.tgtype & 28 <> 0
        and g.tgname <> 'earmark_mv'
      order by 1""";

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

  /** The table with this name, dropped or not; empty if it is not multiversion. */
  public Optional<Tables.Entry> find(String name) {
    return sql.reading(() -> sql.first(NAMED, Tables::entry, name));
  }

  /** The names of the user's triggers that a termination fires. */
  public List<String> triggers(Tables.Entry table) {
    return sql.reading(() -> sql.list(TRIGGERS, row -> row.getString(1), table.id()));
  }

  /** How many committed transactions have a version that is not yet in the table. */
  public long committedWriters(Tables.Entry table) {
    return sql.reading(() -> sql.one(COMMITTED_WRITERS, row -> row.getLong(1), table.id()));
  }

  /** Makes a table on which nothing is locked an ordinary one, and returns its name. */
  public String remove(String name, boolean dryRun) {
    Supplier<String> removal =
        () -> sql.one("select earmark.remove_multiversion(?)", row -> row.getString(1), name);
    return dryRun ? sql.rehearsing(removal) : sql.writing(removal);
  }

  List<Tables.Entry> all() {
    return sql.list(ALL + " order by 2, 1", Tables::entry);
  }
}
