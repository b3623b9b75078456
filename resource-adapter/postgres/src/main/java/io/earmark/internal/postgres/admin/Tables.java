package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Adds and removes the guards for reservations, and lists the tables that have any guards. */
public final class Tables {

  /** What a table's guards are for. */
  public enum Kind {
    RESERVATIONS,
    MULTIVERSION,
    BI_STATE;

    /** As a sentence and an option spell it. */
    public String word() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /**
   * A table that has been given guards.
   *
   * @param id its number
   * @param name the name by which commands find it now
   * @param dropped whether it no longer exists
   * @param readable whether Earmark's view and functions for it still exist
   * @param guarded whether every guard is there and switched on
   * @param reservations how many reservations of its cells and rows are in force
   * @param versions two or many if it is multiversion; otherwise null
   * @param biState null unless it is bi-state
   */
  public record Entry(
      int id,
      String name,
      boolean dropped,
      boolean readable,
      boolean guarded,
      long reservations,
      @Nullable String versions,
      BiStateTables.@Nullable Status biState) {

    /** What its guards are for. */
    public Kind kind() {
      if (biState != null) {
        return Kind.BI_STATE;
      }
      return versions == null ? Kind.RESERVATIONS : Kind.MULTIVERSION;
    }
  }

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

  /** The mask is that of INSERT, DELETE and UPDATE. */
  private static final String TRIGGERS =
      """
      select quote_ident(g.tgname) from pg_trigger g join pg_proc p on p.oid = g.tgfoid
      where g.tgrelid = (select earmark.resolve_table(?)) and not g.tgisinternal and g.tgenabled in ('O', 'A')
        and g.tgtype & 28 <> 0 and p.pronamespace <> 'earmark'::regnamespace
      order by 1""";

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
    return sql.reading(this::ofEveryKind);
  }

  /** The table with this name, dropped or not; empty if it has no guards. */
  public Optional<Entry> find(String name) {
    return sql.reading(
        () -> {
          List<Entry> tables = ofEveryKind();
          // Resolving a name fails if its table was dropped, so those of dropped tables come first.
          return named(tables, name, true).or(() -> named(tables, resolve(name), false));
        });
  }

  /** The names of the user's triggers that a termination fires. */
  public List<String> triggers(Entry table) {
    return sql.reading(() -> sql.list(TRIGGERS, row -> row.getString(1), table.name()));
  }

  /** Makes a table on which nothing is claimed an ordinary one, and returns its name. */
  public String remove(Entry table, boolean dryRun) {
    String routine =
        switch (table.kind()) {
          case RESERVATIONS -> "remove_table";
          case MULTIVERSION -> "remove_multiversion";
          case BI_STATE -> "remove_bi_state";
        };
    Supplier<String> removal =
        () -> sql.one("select earmark." + routine + "(?)", row -> row.getString(1), table.name());
    return dryRun ? sql.rehearsing(removal) : sql.writing(removal);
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
    return entry(row, null);
  }

  static Entry entry(ResultSet row, BiStateTables.@Nullable Status biState) throws SQLException {
    return new Entry(
        row.getInt("id"),
        row.getString("name"),
        row.getBoolean("dropped"),
        row.getBoolean("readable"),
        row.getBoolean("readable") && row.getBoolean("guarded"),
        row.getLong("reservations"),
        row.getString("versions"),
        biState);
  }

  private List<Entry> ofEveryKind() {
    return Stream.of(new VersionedTables(sql).all(), new BiStateTables(sql).all(), all())
        .flatMap(List::stream)
        .sorted(Comparator.comparing(Entry::name))
        .toList();
  }

  private String resolve(String typed) {
    return sql.one(
        "select earmark.table_name(earmark.resolve_table(?))", row -> row.getString(1), typed);
  }

  private static Optional<Entry> named(List<Entry> tables, String name, boolean dropped) {
    return tables.stream()
        .filter(table -> table.dropped() == dropped && table.name().equals(name))
        .findFirst();
  }

  private Entry withId(int id) {
    return all().stream().filter(table -> table.id() == id).findAny().orElseThrow();
  }
}
