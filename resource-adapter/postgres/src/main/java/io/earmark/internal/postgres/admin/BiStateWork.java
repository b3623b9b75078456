package io.earmark.internal.postgres.admin;

import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a branch has on bi-state tables.
 *
 * @param parts the numbers by which conditions name it. After a rollback they can outlive its
 *     record.
 * @param rows the rows that depend on it, by table and key
 * @param readLocks its locks, which count only until it votes
 */
public record BiStateWork(List<Long> parts, List<Row> rows, List<ReadLock> readLocks) {

  /**
   * A row whose versions name the branch.
   *
   * @param table the table
   * @param key the row's key
   * @param failure why the latest attempt to terminate the table failed, if it did
   */
  public record Row(String table, String key, @Nullable String failure) {}

  /**
   * A lock on the rows that a statement has read.
   *
   * @param table the table
   * @param where the values that those rows have, or {@code true} for all rows
   */
  public record ReadLock(String table, String where) {}

  /** For each branch that is undecided or committed, how many rows depend on it, if any do. */
  static final String COUNTS =
      """
      select t.owner as id, count(distinct (v.table_id, v.key)) as dependents
      from (select owner, unnest(parts) as part from earmark.bi_transaction
            where committed or owner in (select id from earmark.owner where state in ('active', 'prepared'))) t
      join (select table_id, key, unnest(parts) as part from earmark.bi_version) v using (part)
      group by t.owner""";

  private static final String ROWS =
      """
      select coalesce(earmark.table_name(t.relation), t.name) as name, v.key, t.failure
      from (select distinct table_id, key from earmark.bi_version where parts && ?::bigint[]) v
      join earmark.bi_table t on t.id = v.table_id order by 1, 2""";

  private static final String READ_LOCKS =
      """
      select coalesce(earmark.table_name(t.relation), t.name) as name,
             coalesce((select string_agg(format('%I = %L', key, value), ' and ' order by key)
                       from jsonb_each_text(l.pattern)), 'true') as predicate
      from earmark.bi_live_lock l join earmark.bi_table t on t.id = l.table_id where l.owner = ? order by 1, 2""";

  static BiStateWork of(Sql sql, UUID branch) {
    List<Long> parts =
        sql.list(
            "select unnest(parts) from earmark.bi_transaction where owner = ?",
            row -> row.getLong(1),
            branch);
    return new BiStateWork(
        parts,
        rows(sql, parts),
        sql.list(
            READ_LOCKS,
            row -> new ReadLock(row.getString("name"), row.getString("predicate")),
            branch));
  }

  static List<Row> rows(Sql sql, List<Long> parts) {
    if (parts.isEmpty()) {
      return List.of();
    }
    return sql.list(
        ROWS,
        row -> new Row(row.getString("name"), row.getString("key"), row.getString("failure")),
        (Object) parts.toArray(Long[]::new));
  }
}
