package io.earmark.internal.postgres;

import io.earmark.EarmarkException;
import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.ColumnModel.Omitted;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.sql.PredicateParser;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads from the catalog all that could make the database refuse a write to a table. What it cannot
 * model is a hazard.
 */
public record TableModels(Queries queries) {

  private static final String OF_TABLE = "(select earmark.resolve_table(?::text) as id offset 0) w";

  private static final String TABLE =
      """
      select k.key_columns::text[], k.key_types, coalesce(x.spreading, case
          when c.relkind = 'p' or c.relhassubclass then 'it has partitions or children'
          when c.relrowsecurity then 'it has row-level security'
          when exists (select from earmark.mv_table where relation = c.oid) then 'it takes part in multiversion transactions' end) as hazard,
        x.spreading is not null or exists (
          select from pg_constraint where confrelid = c.oid and (confdeltype not in ('a', 'r') or confupdtype not in ('a', 'r'))) as spreads
      from %s join pg_class c on c.oid = w.id, earmark.primary_key(c.oid) k, lateral (select coalesce(
        (select 'it has the trigger ' || min(tgname::text) from pg_trigger g join pg_proc p on p.oid = g.tgfoid
         where (tgrelid = c.oid or tgrelid in (select relid from pg_partition_tree(c.oid)))
           and not tgisinternal and p.pronamespace <> 'earmark'::regnamespace),
        (select 'it has the rule ' || min(rulename::text) from pg_rewrite where ev_class = c.oid),
        (select 'it has the generated column ' || min(attname::text) from pg_attribute
         where attrelid = c.oid and attgenerated <> '')) as spreading) x"""
          .formatted(OF_TABLE);

  /**
   * A numeric's modifier has its precision above sixteen bits, and its scale in eleven, with a
   * sign.
   */
  private static final String COLUMNS =
      """
      select f.*, a.attnotnull, a.attidentity <> '' as counted, g.id is not null as governed, b.*,
        (select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = a.attrelid and adnum = a.attnum) as omitted,
        coalesce(g.scale, case when f.family = 'integer' then 0 else n.scale end) as scale,
        case when f.family in ('text', 'char') and t.modifier >= 4 then t.modifier - 4 else ((t.modifier - 4) >> 16) - n.scale end as size,
        exists (select from pg_index where indrelid = a.attrelid and a.attnum = any (indkey)) as indexed,
        case when cardinality(t.domains) > 0 then 'its type is a domain'
             when f.family in ('real', 'double', 'composite', 'other') or (f.family in ('text', 'char') and t.type_name not in ('text', 'varchar', 'bpchar'))
                  or f.family like 'time%%' and t.modifier between 0 and 5 then 'its type may alter or refuse a value'
             when a.attidentity = 'a' then 'it is an identity'
             when exists (select from pg_index i where indrelid = a.attrelid
                            and (indisexclusion or indnullsnotdistinct or indexprs is not null or indpred is not null)
                            and (a.attnum = any (indkey) or exists (select from pg_depend
                                 where classid = 'pg_class'::regclass and objid = i.indexrelid and refobjid = a.attrelid and refobjsubid = a.attnum)))
               then 'it is in an exclusion constraint, or in an index with an expression or a condition'
             when exists (select from pg_constraint r where confrelid = a.attrelid and a.attnum = any (confkey)
                            and not exists (select from pg_index where indrelid = a.attrelid and indisprimary and a.attnum = any (indkey)))
               then 'a foreign key refers to it'
             when exists (select from earmark.governed_column o where o.relation = a.attrelid
                            and a.attname in (select earmark.columns_read(o, 'cell'))
                            and exists (select from earmark.bound where column_id = o.id and other_column is not null))
               then 'it has a part in a bound that is a column' end as hazard
      from %s cross join earmark.fields(w.id) f join pg_attribute a on a.attrelid = w.id and a.attname = f.name::name
      cross join earmark.base_type(w.id, a.attname) t
      cross join lateral (select case when t.type_name = 'numeric' and t.modifier >= 4 then (((t.modifier - 4) & 2047) # 1024) - 1024 end as scale) n
      left join earmark.governed_column g on g.relation = w.id and earmark.column_now(g) = a.attname
      cross join lateral (
        select max(trim_scale(case when exclusive then floor(constant * u) + 1 else ceil(constant * u) end / u)) filter (where side = 'min') as low,
               min(trim_scale(case when exclusive then ceil(constant * u) - 1 else floor(constant * u) end / u)) filter (where side = 'max') as high
        from earmark.bound, cast('1e' || g.scale as numeric) u where column_id = g.id and abs(constant) < 1e100) b
      order by a.attnum"""
          .formatted(OF_TABLE);

  private static final String UNIQUES =
      """
      select array(select attname::text from pg_attribute where attrelid = indrelid and attnum = any (indkey[:indnkeyatts - 1]) order by attnum) as columns
      from %s join pg_index on indrelid = w.id where indisunique and indexprs is null and indpred is null order by indexrelid"""
          .formatted(OF_TABLE);

  private static final String FOREIGN_KEYS =
      """
      select earmark.table_name(c.confrelid) as parent, coalesce(c.confkey @> p.conkey and c.confkey <@ p.conkey, false) as to_key,
             array(select attname::text from unnest(c.conkey, c.confkey) u (own, theirs)
                   join pg_attribute on attrelid = c.conrelid and attnum = own order by array_position(p.conkey, theirs)) as columns
      from %s join pg_constraint c on c.conrelid = w.id and c.contype = 'f' and c.conparentid = 0
      left join pg_constraint p on p.conrelid = c.confrelid and p.contype = 'p' order by c.oid"""
          .formatted(OF_TABLE);

  private static final String CHECKS =
      """
      select conname::text as name, convalidated, pg_get_expr(conbin, conrelid) as condition,
             array(select attname::text from pg_attribute where attrelid = conrelid and (attnum = any (conkey) or conkey is null)
                   and attnum > 0 and not attisdropped) as columns
      from %s join pg_constraint on conrelid = w.id and contype = 'c' order by oid"""
          .formatted(OF_TABLE);

  private static final Pattern CONSTANT =
      Pattern.compile("(?s)(-?[\\d.]+|true|false)|'((?:[^']|'')*+)'::[\\w .\"]+");
  private static final Pattern CLOCK =
      Pattern.compile("now\\(\\)|clock_timestamp\\(\\)|CURRENT_(DATE|TIMESTAMP)|LOCALTIMESTAMP");

  /** What PostgreSQL adds when it prints a predicate, outside its strings. */
  private static final Pattern CASTS =
      Pattern.compile(
          "('(?:[^']|'')*+')(?:::text\\b(?!\\[)|::character varying)?|\\((\\d[\\d.]*)\\)::numeric(?!\\()|\\(([a-z_]\\w*)\\)::text\\b(?!\\[)");

  private static final Pattern ANY =
      Pattern.compile(
          "= ANY \\(\\(?ARRAY\\[((?:[^'\\]]++|'(?:[^']|'')*+')*+)](?:\\)::text\\[])?\\)");

  /** The table with this name, as {@link Names} spells it. */
  public TableModel describe(String name) {
    String qualified = Names.qualified(name);
    List<ColumnModel> columns = queries.list(COLUMNS, TableModels::column, qualified);
    List<List<String>> uniques =
        queries.list(UNIQUES, row -> Rows.strings(row, "columns"), qualified);
    List<TableModel.ForeignKey> parents =
        queries.list(
            FOREIGN_KEYS,
            row ->
                new TableModel.ForeignKey(
                    Rows.strings(row, "columns"),
                    Names.table(row.getString("parent")),
                    row.getBoolean("to_key")),
            qualified);
    List<TableModel.Check> checks =
        queries.list(CHECKS, row -> check(row, name, columns), qualified);
    return queries
        .list(
            TABLE,
            row ->
                new TableModel(
                    name,
                    new PrimaryKey(name, Rows.strings(row, "key_columns"), Rows.keyTypes(row)),
                    columns,
                    uniques,
                    parents,
                    checks,
                    row.getString("hazard"),
                    row.getBoolean("spreads")),
            qualified)
        .get(0);
  }

  private static ColumnModel column(ResultSet row) throws SQLException {
    String omitted = row.getString("omitted");
    Matcher constant = CONSTANT.matcher(omitted == null ? "" : omitted);
    Omitted kind = Omitted.OTHER;
    String value = null;
    if (constant.matches()) {
      kind = Omitted.CONSTANT;
      value = constant.group(1) == null ? constant.group(2).replace("''", "'") : constant.group(1);
    } else if (omitted == null && !row.getBoolean("counted")) {
      kind = Omitted.CONSTANT;
    } else if (omitted != null
        && CLOCK.matcher(omitted).matches()
        && row.getString("family").matches("date|timestamp.*")) {
      kind = Omitted.CLOCK;
    }
    return new ColumnModel(
        StoredPredicates.field(row),
        row.getBoolean("attnotnull"),
        row.getObject("size", Integer.class),
        row.getObject("scale", Integer.class),
        kind,
        value,
        row.getBoolean("indexed"),
        row.getString("hazard"),
        row.getBoolean("governed")
            ? new ColumnModel.Bounds(row.getBigDecimal("low"), row.getBigDecimal("high"))
            : null);
  }

  /**
   * An update of any column runs every check. So one that a row may fail already, or by the clock,
   * concerns them all.
   */
  private static TableModel.Check check(ResultSet row, String table, List<ColumnModel> columns)
      throws SQLException {
    String violation = violation(row.getString("condition"), table, columns);
    boolean holds = violation != null && row.getBoolean("convalidated");
    return new TableModel.Check(
        row.getString("name"),
        holds ? Rows.strings(row, "columns") : columns.stream().map(ColumnModel::name).toList(),
        violation);
  }

  private static @Nullable String violation(
      String condition, String table, List<ColumnModel> columns) {
    String bare =
        CASTS
            .matcher(condition)
            .replaceAll(match -> Matcher.quoteReplacement(uncast(match, columns)));
    String predicate = "not (" + ANY.matcher(bare).replaceAll("in ($1)") + ")";
    try {
      PredicateParser.parse(
          predicate, List.of(), table, columns.stream().map(ColumnModel::field).toList());
      return predicate;
    } catch (EarmarkException beyondPredicates) {
      return null;
    }
  }

  /** The cast of a column only goes if it is from varchar. */
  private static String uncast(MatchResult match, List<ColumnModel> columns) {
    String name = match.group(3);
    if (name == null) {
      return match.group(match.group(1) == null ? 2 : 1);
    }
    return columns.stream()
            .anyMatch(
                column ->
                    column.name().equals(name) && column.field().type().equals("character varying"))
        ? name
        : match.group();
  }
}
