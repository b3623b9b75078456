package io.earmark.internal.postgres.admin;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The locks and versions of a multiversion transaction, while they count. */
public final class RowLocks {

  /** The kinds of lock. */
  public enum Kind {
    READ_TERMINATED,
    READ_COMMITTED,
    WRITE,
    VERIFIED
  }

  /**
   * A lock.
   *
   * @param table null for a lock on a value of a unique key
   * @param key the row's key, or what stands for that value
   * @param kind its kind
   * @param writer whose committed version a read lock is on
   */
  public record Lock(@Nullable String table, String key, Kind kind, @Nullable UUID writer) {}

  /**
   * The last version that a transaction wrote of a row.
   *
   * @param table the table
   * @param key the row's key
   * @param op insert, update or delete
   * @param values each column as text, in the table's order; empty after a delete
   */
  public record Version(
      String table, String key, String op, Map<String, @Nullable String> values) {}

  /**
   * A read lock does not record its version. It is on that of the youngest older writer, and so
   * passes to the terminated version when that writer terminates.
   */
  private static final String LOCKS =
      """
      select coalesce(earmark.table_name(m.relation), m.name) as name, l.key, w.id as writer,
             case when l.writes and t.committed_at is null then 'write' when l.writes then 'verified'
                  when w.id is null then 'read_terminated' else 'read_committed' end as kind
      from earmark.mv_live t
      cross join lateral (select distinct table_id, key, writes from earmark.mv_lock where tx = t.id) l
      left join earmark.mv_table m on m.id = l.table_id
      left join lateral (select o.id from earmark.mv_lock v join earmark.mv_transaction o on o.id = v.tx
                         where not l.writes and v.table_id = l.table_id and v.key = l.key and v.op is not null
                           and o.committed_at is not null and o.ts < t.ts
                         order by o.ts desc limit 1) w on true
      where t.id = ? order by name, l.key, l.writes""";

  private static final String VERSIONS =
      """
      select coalesce(earmark.table_name(m.relation), m.name) as name, l.key, l.op, image.*
      from (select distinct on (table_id, key) * from earmark.mv_lock
            where tx = (select id from earmark.mv_live where id = ?) and op is not null
            order by table_id, key, step desc) l
      join earmark.mv_table m on m.id = l.table_id,
      lateral (select coalesce(array_agg(c.key), '{}') as names, coalesce(array_agg(c.value), '{}') as texts
               from (select * from jsonb_each_text(l.image) e where l.op <> 'delete'
                     order by array_position(earmark.mv_columns(m.relation), e.key), e.key) c) image
      order by name, l.key""";

  private RowLocks() {}

  static List<Lock> locks(Sql sql, UUID transaction) {
    return sql.list(
        LOCKS,
        row ->
            new Lock(
                row.getString("name"),
                row.getString("key"),
                Sql.constant(Kind.class, row, "kind"),
                row.getObject("writer", UUID.class)),
        transaction);
  }

  static List<Version> versions(Sql sql, UUID transaction) {
    return sql.list(VERSIONS, RowLocks::version, transaction);
  }

  private static Version version(ResultSet row) throws SQLException {
    List<String> names = Sql.strings(row, "names");
    String[] texts = (String[]) row.getArray("texts").getArray();
    Map<String, @Nullable String> values = new LinkedHashMap<>();
    for (int i = 0; i < texts.length; i++) {
      values.put(names.get(i), texts[i]);
    }
    return new Version(
        row.getString("name"),
        row.getString("key"),
        row.getString("op"),
        Collections.unmodifiableMap(values));
  }
}
