package io.earmark.internal.postgres;

import io.earmark.Definition;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.store.Shape;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads what a table, or a governed column, is like. */
record Shapes(PostgresSession session) {
  private static final String TABLE =
      """
      select earmark.table_name(c.oid) as name, k.key_columns::text[], k.key_types,
             format('%I.%I', n.nspname, c.relname) as source,
             (select id from earmark.mv_table where relation = c.oid and versions is not null) as versioned
      from pg_class c join pg_namespace n on n.oid = c.relnamespace, earmark.primary_key(c.oid) k
      where c.oid = (select earmark.resolve_table(?))""";

  /** A numeric's modifier has its scale in eleven bits, with a sign. */
  private static final String FIELDS =
      """
      select a.attname, quote_ident(a.attname) as quoted, t.type_name, g.id is not null as governed,
             coalesce(g.scale, case when t.type_name in ('int2', 'int4', 'int8') then 0
                                    when t.type_name = 'numeric' and t.modifier >= 4
                                    then (((t.modifier - 4) & 2047) # 1024) - 1024 end) as scale
      from pg_attribute a cross join earmark.base_type(a.attrelid, a.attname) t
      left join earmark.governed_column g on g.relation = a.attrelid and earmark.column_now(g) = a.attname
      where a.attrelid = (select earmark.resolve_table(?)) and a.attnum > 0 and not a.attisdropped""";

  private static final String BOUNDS =
      """
      select b.* from earmark.find_column(?) c join earmark.bound b on b.column_id = c.id
      where b.source <> 'type' order by b.source desc, b.side desc""";

  Shape shape(String name) {
    Map<String, Shape.Field> fields = new HashMap<>();
    List<Shape> found = new ArrayList<>();
    session.read(
        pipeline ->
            pipeline
                .query(FIELDS, row -> fields.put(row.getString("attname"), field(row)), name)
                .query(TABLE, row -> found.add(table(row, fields)), name));
    return found.get(0);
  }

  private static Shape table(ResultSet row, Map<String, Shape.Field> fields) throws SQLException {
    String name = row.getString("name");
    return new Shape(
        name,
        row.getString("source"),
        new PrimaryKey(name, Rows.strings(row, "key_columns"), Rows.keyTypes(row)),
        Map.copyOf(fields),
        row.getInt("versioned"));
  }

  private static Shape.Field field(ResultSet row) throws SQLException {
    Shape.Kind kind =
        switch (row.getString("type_name")) {
          case "int2", "int4", "int8", "numeric" -> Shape.Kind.EXACT;
          case "float4", "float8" -> Shape.Kind.FLOAT;
          case "bool" -> Shape.Kind.BOOLEAN;
          case "date", "timestamp" -> Shape.Kind.LOCAL_TIME;
          case "timestamptz" -> Shape.Kind.INSTANT;
          default -> Shape.Kind.OTHER;
        };
    return new Shape.Field(
        row.getString("attname"),
        row.getString("quoted"),
        kind,
        row.getObject("scale", Integer.class),
        row.getBoolean("governed"));
  }

  Definition definition(String name) {
    Column column = session.column(name);
    return new Definition(
        column.name(),
        column.scale(),
        column.keyColumns(),
        session.query(false, BOUNDS, Shapes::bound, name));
  }

  private static Definition.Bound bound(ResultSet row) throws SQLException {
    return new Definition.Bound(
        row.getString("side").equals("min"),
        row.getBoolean("exclusive"),
        row.getBigDecimal("constant"),
        row.getString("other_column"),
        row.getBoolean("negated"));
  }
}
