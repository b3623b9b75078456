package io.earmark.internal.postgres;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Due;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/** Reads one page of the sweeper's work. Its cost does not grow with how much is due. */
final class DuePage {
  private static final int WINDOW = 1000;
  private static final int ITEMS = 500;

  private static final String QUERY =
      """
      with due as materialized (
        select id, kind, state, due from earmark.owner
        where due <= now() and state <> 'prepared' and (due, id) > (?::timestamptz, ?::uuid)
          and (xid like 'mark:%%' and state = 'committed' and ended_at between now() - interval '%3$d ms' and now()) is not true
        order by due, id limit %1$d)
      (select column_id, key, null::uuid as id, null::timestamptz as due from (
         select c.column_id, c.key from due o,
           lateral (select column_id, key from earmark.claim where owner = o.id offset 0) c
         union
         select column_id, key from earmark.item where retry_at <= now()) items
       where (column_id, key) > (?::integer, ?::text collate "C") order by column_id, key limit %2$d)
      union all
      select null, null, id, null from due o
      where kind <> 'transaction' and (state = 'active' or (
        select true from earmark.row_claim where owner = o.id and retry_at > now() is not true limit 1))
      union all
      (select null, null, owner, null from earmark.row_claim where cancelled and retry_at > now() is not true limit %1$d)
      union all
      (select null, null, id, due from due order by due, id offset %1$d - 1)"""
          .formatted(WINDOW, ITEMS, Due.GRACE.toMillis());

  private static final String VERSIONS =
      """
      select from earmark.mv_transaction m where committed_at is null
        and (select true from earmark.owner where id = m.owner and state in ('active', 'prepared')) is null
      union all
      select from earmark.mv_transaction m
      where terminated_at is null and not withheld and committed_at is not null and retry_at > now() is not true
        and (select true from earmark.mv_lock where tx = m.waits_for limit 1) is null
      limit 1""";

  private final Due.Place from;
  private boolean versions;
  private final List<ItemId> items = new ArrayList<>();
  private final Set<UUID> promises = new HashSet<>();
  private Due.Place nextWindow = Due.Place.START;

  DuePage(Due.Place from) {
    this.from = from;
  }

  void ask(Pipeline pipeline) {
    pipeline.query(
        QUERY, this::row, from.due(), from.owner(), from.item().column(), from.item().key());
    pipeline.query(VERSIONS, row -> versions = true);
  }

  private void row(ResultSet row) throws SQLException {
    UUID id = row.getObject("id", UUID.class);
    Instant due = Rows.instant(row, "due");
    if (id == null) {
      items.add(Rows.item(row));
    } else if (due == null) {
      promises.add(id);
    } else {
      nextWindow = new Due.Place(due, id, Due.Place.START.item());
    }
  }

  Due result() {
    Due.Place next =
        items.size() < ITEMS
            ? nextWindow
            : new Due.Place(from.due(), from.owner(), items.get(ITEMS - 1));
    return new Due(Set.copyOf(items), promises, versions, next);
  }
}
