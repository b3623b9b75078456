package io.earmark.internal.postgres.admin;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.policy.Target;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the table or column that an operator has typed. */
record Targets(Sql sql) {

  /**
   * A table, or one of its columns.
   *
   * @param table the table, as Earmark prints it
   * @param relation the table's oid
   * @param column the column's bare name, if one was named
   * @param target the whole, as Earmark prints it
   */
  record Found(String table, long relation, @Nullable String column, Target target) {}

  /** Two parts are a table and its column, unless only a schema and its table make sense. */
  private static final String IS_TABLE =
      """
      select cardinality(p) = 1 or cardinality(p) = 2
             and to_regclass(quote_ident(p[1]) || '.' || quote_ident(p[2])) is not null
             and not exists (select from pg_attribute
                             where attrelid = to_regclass(quote_ident(p[1])) and attname = p[2])
      from parse_ident(?) p""";

  private static final String TABLE =
      """
      select earmark.table_name(r), r::oid::bigint, null, earmark.table_name(r)
      from earmark.resolve_table(?) r""";

  /** The call of base_type is what fails if there is no such column. */
  private static final String COLUMN =
      """
      select earmark.table_name(r.relation), r.relation::oid::bigint, r.column_name,
             earmark.table_name(r.relation) || '.' || quote_ident(r.column_name), t.type_name
      from earmark.resolve(?) r, earmark.base_type(r.relation, r.column_name) t""";

  private static final String PART = "(\"([^\"]|\"\")++\"|[A-Za-z_\\P{ASCII}][\\w$\\P{ASCII}]*+)";
  private static final Pattern FORM = Pattern.compile(PART + "(\\." + PART + "){0,2}");
  private static final int MAX_LENGTH = 400;

  Found find(String typed) {
    if (typed.length() > MAX_LENGTH || !FORM.matcher(typed).matches()) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_TABLE,
          ("'%s' is not a table's or column's name. Write TABLE or TABLE.COLUMN, with a schema and"
                  + " double quotes where SQL needs them.")
              .formatted(typed));
    }
    return sql.one(
        sql.one(IS_TABLE, row -> row.getBoolean(1), typed) ? TABLE : COLUMN,
        row ->
            new Found(
                row.getString(1), row.getLong(2), row.getString(3), new Target(row.getString(4))),
        typed);
  }
}
