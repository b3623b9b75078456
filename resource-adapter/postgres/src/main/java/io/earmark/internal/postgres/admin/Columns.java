package io.earmark.internal.postgres.admin;

import io.earmark.EarmarkException;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Adds, finds and removes governed columns. */
public final class Columns {

  /**
   * What a column is added with. A bound is a number, a column of the row, or minus such a column.
   *
   * @param min the lowest value
   * @param above what every value exceeds
   * @param max the highest value
   * @param below what no value reaches
   * @param scale the decimal places, for a numeric that has none of its own
   */
  public record Terms(
      @Nullable String min,
      @Nullable String above,
      @Nullable String max,
      @Nullable String below,
      @Nullable Integer scale) {}

  /**
   * What came of adding a column.
   *
   * @param column the column
   * @param added false if it was governed already
   * @param guardsRepaired how many triggers a repeat created or switched on
   * @param warnings constraints that Earmark cannot promise
   */
  public record Addition(
      GovernedColumn column, boolean added, int guardsRepaired, List<String> warnings) {}

  private static final String BOUNDS =
      """
      array(select case when not exclusive then side when side = 'min' then 'above' else 'below' end
                   || ' ' || coalesce(constant::text,
                                      case when negated then '-' else '' end || quote_ident(other_column))
            from earmark.bound where column_id = g.id and source = '%s' order by side desc, 1)""";

  private static final String ALL =
      """
      select g.id, earmark.current_name(g) as name, g.column_type, g.scale, g.key_columns::text[],
             %s as declared, %s as adopted,
             to_regclass('earmark.rows_' || g.id) is not null as readable,
             coalesce((select bool_and(state = 'on') from earmark.guard_state where column_id = g.id),
                      false) as guarded
      from earmark.governed_column g where g.relation is not null order by 2, 1"""
          .formatted(BOUNDS.formatted("declared"), BOUNDS.formatted("check"));

  private static final String ADD =
      """
      select * from earmark.add_column(?::text, min => ?::text, above => ?::text, max => ?::text,
                                       below => ?::text, scale => ?::integer)""";

  private static final String STRANDED =
      """
      select count(*) from earmark.governed_column g join earmark.item i on i.column_id = g.id
      where earmark.current_name(g) = ? and earmark.is_dropped(g)
        and (i.held <> 0 or i.incoming <> 0 or i.unterminated <> 0 or i.uncleared <> 0)""";

  private static final String SPELLING =
      "select earmark.table_name(relation) || '.' || quote_ident(column_name) from earmark.resolve(?)";

  private static final String FORMER =
      """
      select id from earmark.governed_column g
      where earmark.current_name(g) = ? and earmark.is_dropped(g)""";

  private final Sql sql;
  private final Store store;

  Columns(Sql sql, Store store) {
    this.sql = sql;
    this.store = store;
  }

  /** Governs a column or, if it is governed on the same terms, repairs its guards. */
  public Addition add(String name, Terms terms) {
    return sql.writing(
        () ->
            sql.one(
                ADD,
                row ->
                    new Addition(
                        withId(row.getInt("id")),
                        row.getBoolean("added"),
                        row.getInt("guards_repaired"),
                        Sql.strings(row, "warnings")),
                name,
                terms.min(),
                terms.above(),
                terms.max(),
                terms.below(),
                terms.scale()));
  }

  /** Every governed column, by name. */
  public List<GovernedColumn> list() {
    return sql.reading(this::all);
  }

  /** The governed column that a name stands for, as the engine sees it. */
  public Column find(String name) {
    try (Session session = store.open()) {
      return session.column(name);
    }
  }

  /**
   * How many items would lose their promises if this column, which has been dropped, were removed.
   */
  public long stranded(String name) {
    return sql.reading(() -> sql.one(STRANDED, row -> row.getLong(1), name));
  }

  /** Stops governing a column, and returns its name; empty if it has been removed before. */
  public Optional<String> remove(String name, boolean dryRun) {
    Supplier<String> removal =
        () -> sql.one("select earmark.remove_column(?)", row -> row.getString(1), name);
    try {
      return Optional.of(dryRun ? sql.rehearsing(removal) : sql.writing(removal));
    } catch (EarmarkException e) {
      if (formerIds(name, e).isEmpty()) {
        throw e;
      }
      return Optional.empty();
    }
  }

  /** The ids that a name had before, given the error that looking it up has just met. */
  List<Integer> formerIds(String name, EarmarkException error) {
    return switch (error.code()) {
      case UNKNOWN_TABLE -> formerIds(name);
      case UNKNOWN_COLUMN ->
          formerIds(sql.reading(() -> sql.one(SPELLING, row -> row.getString(1), name)));
      default -> List.of();
    };
  }

  /** The ids under which a column with exactly this name was governed and no longer is. */
  List<Integer> formerIds(String name) {
    return sql.reading(() -> sql.list(FORMER, row -> row.getInt(1), name));
  }

  List<GovernedColumn> all() {
    return sql.list(
        ALL,
        row ->
            new GovernedColumn(
                row.getInt("id"),
                row.getString("name"),
                row.getString("column_type"),
                row.getInt("scale"),
                Sql.strings(row, "key_columns"),
                Sql.strings(row, "declared"),
                Sql.strings(row, "adopted"),
                row.getBoolean("readable"),
                row.getBoolean("guarded")));
  }

  private GovernedColumn withId(int id) {
    return all().stream().filter(column -> column.id() == id).findAny().orElseThrow();
  }
}
