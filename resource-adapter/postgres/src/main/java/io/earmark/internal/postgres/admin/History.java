package io.earmark.internal.postgres.admin;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.postgres.Rows;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The committed changes to an item, also those from before its column was last removed. */
public final class History {

  /**
   * One transaction's net change to an item.
   *
   * @param change negative for a take, positive for an add
   * @param branch the transaction
   * @param requestId the latest request id behind it
   * @param committedAt when it committed
   * @param terminatedAt when it reached the user's row, if it has
   * @param withheld whether it is an add that is not yet cleared
   */
  public record Event(
      BigDecimal change,
      UUID branch,
      @Nullable String requestId,
      Instant committedAt,
      @Nullable Instant terminatedAt,
      boolean withheld) {}

  /** A committed branch's claim is a version that no batch has written yet, and so the newest. */
  private static final String EVENTS =
      """
      with wanted as (select unnest(?::integer[]) as id, ?::text collate "C" as key, ?::bigint as most)
      select v.* from wanted w, lateral (
        (select column_id, id, delta, owner, request_id, committed_at, terminated_at, withheld
         from earmark.version where column_id = w.id and key = w.key order by id desc limit w.most)
        union all
        select c.column_id, null, c.net, c.owner, c.request_id, o.ended_at, null,
               c.net > 0 and o.versioning = 'withheld'
        from earmark.claim c join earmark.owner o on o.id = c.owner
        where c.column_id = w.id and c.key = w.key and o.state = 'committed') v
      order by v.id desc nulls first, v.committed_at desc limit ?""";

  private final Sql sql;
  private final Columns columns;
  private final Items items;

  History(Sql sql, Columns columns, Items items) {
    this.sql = sql;
    this.columns = columns;
    this.items = items;
  }

  /** Passes on an item's changes, newest first. The row, or the column, may be gone. */
  public void list(String name, String key, long limit, Consumer<Event> sink) {
    Column column;
    try {
      column = columns.find(name);
    } catch (EarmarkException e) {
      List<Integer> former = columns.formerIds(name, e);
      if (former.isEmpty()) {
        throw e;
      }
      list(former, key, limit, sink);
      return;
    }
    ItemId item = column.item(column.parseKey(key));
    Set<Integer> ids = new HashSet<>(columns.formerIds(column.name()));
    ids.add(column.id());
    if (list(List.copyOf(ids), item.key(), limit, sink) == 0) {
      // Fails if there is no such row, so that a mistyped key does not pass for a quiet one.
      sql.reading(() -> items.entry(column, item));
    }
  }

  private long list(List<Integer> ids, String key, long limit, Consumer<Event> sink) {
    int[] columnIds = ids.stream().mapToInt(Integer::intValue).toArray();
    return sql.stream(EVENTS, row -> sink.accept(event(row)), columnIds, key, limit, limit);
  }

  private static Event event(ResultSet row) throws SQLException {
    return new Event(
        row.getBigDecimal("delta"),
        row.getObject("owner", UUID.class),
        row.getString("request_id"),
        requireNonNull(Rows.instant(row, "committed_at")),
        Rows.instant(row, "terminated_at"),
        row.getBoolean("withheld"));
  }
}
