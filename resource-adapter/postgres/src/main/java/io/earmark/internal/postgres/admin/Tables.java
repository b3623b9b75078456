package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Adds, lists and removes the guards that a table needs for reservations, or to be multiversion.
 */
public final class Tables {

  /**
   * A table that has been given guards.
   *
   * @param id its number
   * @param name the name by which commands find it now
   * @param dropped whether it no longer exists
   * @param readable whether Earmark's view and functions for it still exist
   * @param guarded whether every guard is there and switched on
   * @param reservations how many reservations of its cells and rows are in force
   * @param versions two or many if it is multiversion; null if its guards are for reservations
   */
  public record Entry(
      int id,
      String name,
      boolean dropped,
      boolean readable,
      boolean guarded,
      long reservations,
      @Nullable String versions) {}

  /**
   * What came of adding a table.
   *
   * @param table the table
   * @param added false if it had been added already
   * @param guardsRepaired how many triggers a repeat created or switched on
   */
  public record Addition(Entry table, boolean added, int guardsRepaired) {}

  private static final String ALL =
      """
      select t.id, coalesce(earmark.table_name(t.relation), t.name) as name,
             earmark.table_name(t.relation) is null as dropped, earmark.has_table_objects(t.id) as readable,
             coalesce((select bool_and(state = 'on') from earmark.table_guard_state where table_id = t.id),
                      false) as guarded,
             (select count(*) from earmark.row_claim r join earmark.owner o on o.id = r.owner
              where r.table_id = t.id and not r.cancelled
                and not earmark.has_ended(o)) as reservations,
             null as versions
      from earmark.guarded_table t order by 2, 1""";

  private static final String KNOWN =
      """
      select case when exists (select from earmark.guarded_table
                               where name = w.typed and earmark.table_name(relation) is null) then true
                  else (select earmark.resolve_table(w.typed)) in (select relation from earmark.guarded_table) end
      from (select ?::text as typed offset 0) w""";

  private final Sql sql;
  private final Store store;

  Tables(Sql sql, Store store) {
    this.sql = sql;
    this.store = store;
  }

  /** Installs a table's guards or, if it has them, repairs them. */
  public Addition add(String name) {
    return sql.writing(
        () ->
            sql.one(
                "select * from earmark.add_table(?)",
                row ->
                    new Addition(
                        withId(row.getInt("id")),
                        row.getBoolean("added"),
                        row.getInt("guards_repaired")),
                name));
  }

  /** Every table that has been given guards, by name. */
  public List<Entry> list() {
    return sql.reading(
        () ->
            Stream.concat(all().stream(), new VersionedTables(sql).all().stream())
                .sorted(Comparator.comparing(Entry::name))
                .toList());
  }

  /**
   * Drops the guards of a table on which nothing is reserved, and returns its name; empty if it has
   * none.
   */
  public Optional<String> remove(String name, boolean dryRun) {
    if (!sql.reading(() -> sql.one(KNOWN, row -> row.getBoolean(1), name))) {
      return Optional.empty();
    }
    Supplier<String> removal =
        () -> sql.one("select earmark.remove_table(?)", row -> row.getString(1), name);
    return Optional.of(dryRun ? sql.rehearsing(removal) : sql.writing(removal));
  }

  /** The stored form of a key as an operator typed it, for a column that need not be governed. */
  public String spellKey(String column, String typed) {
    try (Session session = store.open()) {
      PrimaryKey key = session.registry().member(column).table().key();
      return key.spell(key.parse(typed));
    }
  }

  /** Those that have guards for reservations. */
  List<Entry> all() {
    return sql.list(ALL, Tables::entry);
  }

  static Entry entry(ResultSet row) throws SQLException {
    return new Entry(
        row.getInt("id"),
        row.getString("name"),
        row.getBoolean("dropped"),
        row.getBoolean("readable"),
        row.getBoolean("readable") && row.getBoolean("guarded"),
        row.getLong("reservations"),
        row.getString("versions"));
  }

  private Entry withId(int id) {
    return all().stream().filter(table -> table.id() == id).findAny().orElseThrow();
  }
}
