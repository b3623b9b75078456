package io.earmark.internal.postgres.bistate;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.condition.SumCheck;
import io.earmark.internal.query.Heading;
import io.earmark.internal.query.Quoting;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** All bi-state tables, as of one edition of the catalog. */
public final class Forms {

  /** Before any has been read. */
  public static final Forms NONE = new Forms("");

  /** The catalog has changed since they were read. */
  static final class Outdated extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int[] behind;

    private Outdated(List<Integer> behind) {
      this.behind = behind.stream().mapToInt(id -> id).toArray();
    }

    /** Has the versions follow, each table's in a transaction, and says whether any had to. */
    boolean carry(Conversation db) {
      for (int table : behind) {
        Gates.begin(db);
        db.tell("select earmark.bi_carry(?::integer)", table);
        db.commit();
      }
      return behind.length > 0;
    }
  }

  /** An observer, who cannot carry a table, need not if it has no versions. */
  private static final String BEHIND =
      """
      select id from earmark.bi_table t where id = any (?::integer[]) and earmark.bi_is_behind(t)
        and (has_table_privilege('earmark.bi_version', 'update') or exists (select from earmark.bi_version where table_id = t.id))""";

  private static final String NAMES =
      """
      select t.id, n.nspname::text, c.relname::text, pg_table_is_visible(c.oid) as visible
      from earmark.bi_table t join pg_class c on c.oid = t.relation join pg_namespace n on n.oid = c.relnamespace where bi_state""";

  private static final String TABLES =
      """
      select t.id, relation::oid::bigint as oid, relation::text as sql, earmark.table_name(relation) as name, max_undecided, max_condition,
             earmark.bi_version_sql(relation, false) as version, earmark.bi_version_sql(relation, true) as version_key,
             earmark.row_fault_sql(relation) as fault, earmark.bi_unfit(relation) as unfit,
             (select format('Table %s lacks a guard that %s needs. Run: earmark table add %s --bi-state', earmark.table_name(s.relation),
                            earmark.table_name(root), earmark.shell_word(earmark.table_name(root)))
              from earmark.bi_guard_state s where table_id = t.id and state <> 'on' limit 1) as unguarded
      from earmark.bi_table t join pg_class c on c.oid = t.relation where bi_state""";

  private static final String OF_EACH =
      "select t.id, x.* from earmark.bi_table t, earmark.%s(t.relation) with ordinality x where bi_state order by ordinality";

  private static final String SUMS =
      """
      select t.id, d.*, earmark.bi_same_sql(t.relation, given) as same
      from earmark.bi_constraint d join earmark.bi_table t on t.id = table_id where kind = 'sum' order by d.name""";

  private static final String FOREIGN_KEYS =
      """
      select f.oid::bigint, name, matches, child_columns, parent_columns, child::oid::bigint as child, parent::oid::bigint as parent,
             earmark.table_name(child) as child_name, earmark.table_name(parent) as parent_name,
             case when c.relkind = 'r' then 'only ' else '' end || child::text as child_source,
             case when p.relkind = 'r' then 'only ' else '' end || parent::text as parent_source
      from earmark.bi_foreign_key f join pg_class c on c.oid = child join pg_class p on p.oid = parent order by 1""";

  private static final Pattern QUOTED_OR_MARK = Pattern.compile("'[^']*+'|\"[^\"]*+\"|\\?");

  private final String edition;
  private final Map<List<String>, Integer> names = new HashMap<>();
  private final Map<Integer, TableForm> tables = new HashMap<>();
  private final List<ForeignKey> foreignKeys = new ArrayList<>();

  private Forms(String edition) {
    this.edition = edition;
  }

  /** These, unless the catalog has changed since. It runs a transaction of its own. */
  Forms current(Conversation db) {
    Gates.beginSnapshot(db, List.of());
    List<String> now = askEdition(db);
    db.send();
    Forms forms = now.contains(edition) ? this : new Forms(now.get(0)).load(db);
    db.commit();
    return forms;
  }

  /**
   * Queues a look at the catalog. The test fails, once sent, if these are out of date, or if the
   * versions of some tables have yet to follow their columns.
   */
  Runnable verification(Conversation db, List<TableForm> used) {
    List<String> now = askEdition(db);
    List<Integer> behind = new ArrayList<>();
    db.ask(behind, BEHIND, row -> row.getInt(1), used.stream().map(TableForm::id).toList());
    return () -> {
      if (!now.contains(edition) || !behind.isEmpty()) {
        throw new Outdated(behind);
      }
    };
  }

  private static List<String> askEdition(Conversation db) {
    List<String> edition = new ArrayList<>();
    db.ask(edition, "select earmark.bi_edition()", row -> row.getString(1));
    return edition;
  }

  TableForm table(int id) {
    return requireNonNull(tables.get(id));
  }

  boolean has(int id) {
    return tables.containsKey(id);
  }

  Heading heading(List<String> name) {
    Integer id = names.get(name);
    if (id == null || !has(id)) {
      String known =
          tables.values().stream()
              .map(table -> table.heading().name())
              .sorted()
              .limit(10)
              .collect(Collectors.joining(", "));
      throw new EarmarkException(
          ErrorCode.UNKNOWN_TABLE,
          "There is no bi-state table %s%s. To make one, run: earmark table add TABLE --bi-state"
              .formatted(
                  name.stream().map(Quoting::name).collect(Collectors.joining(".")),
                  known.isEmpty() ? "" : ", only " + known));
    }
    return table(id).heading();
  }

  /** The foreign keys to or from a table. */
  List<ForeignKey> foreignKeys(TableForm table) {
    return foreignKeys.stream()
        .filter(key -> key.child().is(table) || key.parent().is(table))
        .toList();
  }

  /** The bi-state tables at their ends. */
  List<TableForm> linked(TableForm table) {
    List<TableForm> linked = new ArrayList<>();
    for (ForeignKey key : foreignKeys(table)) {
      TableForm other = (key.child().is(table) ? key.parent() : key.child()).form();
      if (other != null) {
        linked.add(other);
      }
    }
    return linked;
  }

  private Forms load(Conversation db) {
    db.list(
        NAMES,
        row -> {
          names.put(List.of(row.getString("nspname"), row.getString("relname")), row.getInt("id"));
          if (row.getBoolean("visible")) {
            names.put(List.of(row.getString("relname")), row.getInt("id"));
          }
          return true;
        });
    // With this path PostgreSQL qualifies every name that it writes.
    db.tell("set local search_path = pg_catalog, pg_temp");
    var columns = byTable(db, OF_EACH.formatted("bi_columns"), Forms::column);
    var pairings = byTable(db, OF_EACH.formatted("bi_pairings"), Forms::pairing);
    var sums = byTable(db, SUMS, Forms::sum);
    db.search(
            TABLES,
            row -> {
              int id = row.getInt("id");
              return table(
                  row,
                  columns.getOrDefault(id, List.of()),
                  pairings.getOrDefault(id, List.of()),
                  sums.getOrDefault(id, List.of()));
            })
        .forEach(table -> tables.put(table.id(), table));
    foreignKeys.addAll(
        db.search(
            FOREIGN_KEYS,
            row ->
                new ForeignKey(
                    row.getLong("oid"),
                    row.getString("name"),
                    end(row, "child"),
                    end(row, "parent"),
                    row.getString("matches"))));
    return this;
  }

  private static <T> Map<Integer, List<T>> byTable(
      Conversation db, String sql, Conversation.Mapper<T> mapper) {
    Map<Integer, List<T>> found = new HashMap<>();
    db.search(
        sql,
        row ->
            found.computeIfAbsent(row.getInt("id"), id -> new ArrayList<>()).add(mapper.map(row)));
    return found;
  }

  private static TableForm table(
      ResultSet row,
      List<TableForm.Column> columns,
      List<TableForm.Pairing> pairings,
      List<TableForm.Sum> sums)
      throws SQLException {
    Map<String, String> byText = new HashMap<>();
    for (TableForm.Column column : columns) {
      if (column.byText() != null) {
        byText.put(column.name(), column.byText());
      }
    }
    return new TableForm(
        new Heading(
            row.getInt("id"),
            row.getString("name"),
            columns.stream().map(TableForm.Column::name).toList(),
            byText),
        row.getLong("oid"),
        row.getString("sql"),
        sql(row, "version"),
        sql(row, "version_key"),
        sql(row, "fault"),
        row.getInt("max_undecided"),
        row.getInt("max_condition"),
        row.getString("unfit"),
        row.getString("unguarded"),
        columns,
        pairings,
        sums);
  }

  private static TableForm.Column column(ResultSet row) throws SQLException {
    return new TableForm.Column(
        row.getString("name"),
        row.getString("bare"),
        row.getString("made") == null ? null : sql(row, "made"),
        row.getBoolean("generated"),
        row.getBoolean("always"),
        row.getBoolean("in_key"),
        row.getString("by_text"));
  }

  private static TableForm.Pairing pairing(ResultSet row) throws SQLException {
    return new TableForm.Pairing(
        row.getString("name"),
        row.getBoolean("is_index"),
        sql(row, "parts"),
        sql(row, "within"),
        row.getString("clash"),
        array(row, "reads", String.class));
  }

  private static TableForm.Sum sum(ResultSet row) throws SQLException {
    return new TableForm.Sum(
        row.getString("name"),
        array(row, "measured", String.class).get(0),
        array(row, "given", String.class),
        row.getString("same"),
        row.getBigDecimal("min"),
        row.getBigDecimal("max"),
        SumCheck.valueOf(row.getString("method").toUpperCase(Locale.ROOT)));
  }

  private ForeignKey.End end(ResultSet row, String side) throws SQLException {
    long oid = row.getLong(side);
    return new ForeignKey.End(
        tables.values().stream().filter(table -> table.oid() == oid).findAny().orElse(null),
        row.getString(side + "_name"),
        row.getString(side + "_source"),
        array(row, side + "_columns", String.class));
  }

  /** A piece of SQL from the catalog, in which the driver must take no operator for a parameter. */
  private static String sql(ResultSet row, String column) throws SQLException {
    return QUOTED_OR_MARK
        .matcher(Objects.requireNonNullElse(row.getString(column), ""))
        .replaceAll(
            found -> found.group().equals("?") ? "??" : Matcher.quoteReplacement(found.group()));
  }

  /** An array column. Its elements may be null. */
  static <T> List<T> array(ResultSet row, String column, Class<T> type) throws SQLException {
    return Arrays.stream((Object[]) row.getArray(column).getArray()).map(type::cast).toList();
  }
}
