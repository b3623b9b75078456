package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The first round trip of a batch.
 *
 * <p>The order matters. Locks come first, and whatever they protect is read by a later statement: a
 * statement that waited for a lock, or met a newer row, still sees everything else as it was when
 * it began. Every look-up is a lateral one by key, so that no plan depends on the size of tables
 * that are empty one moment and full the next.
 */
final class Load {

  /** How long a lock queuer waits for its item before it lets another have a turn. */
  private static final String QUEUE_TIME = "250ms";

  /** How long it then waits for each further item, holding the first. */
  private static final String FOLLOW_UP_TIME = "25ms";

  private static final String WANTED = "unnest(?::integer[], ?::text[]) w (column_id, key)";
  private static final String SAME_ITEM = "column_id = w.column_id and key = w.key collate \"C\"";

  private static final String QUEUE =
      "select count(*) from %s, lateral (select from earmark.item where %s for no key update) i"
          .formatted(WANTED, SAME_ITEM);

  private static final String ITEMS =
      """
      select w.column_id, w.key, i.pending, i.uncleared, i.held, i.incoming, i.unterminated, i.retry_at,
             case when i.held is null then (select true from earmark.item where %2$s) end as busy
      from %1$s left join lateral (
        select * from earmark.item where %2$s for no key update skip locked) i on true"""
          .formatted(WANTED, SAME_ITEM);

  private static final String DUE_CLAIMS =
      """
      select c.* from %s, lateral (
        select * from earmark.claim c where %s and due <= now()
          and (select state from earmark.owner where id = c.owner) <> 'prepared'
        order by due limit %d) c"""
          .formatted(WANTED, SAME_ITEM, Wanted.MAX_DUE_CLAIMS);

  private static final String OWNERS =
      """
      select o.*, false as busy from wanted w,
        lateral (select * from earmark.owner where id = w.id for no key update skip locked) o""";

  private static final String LOCK_OWNERS =
      """
      with wanted (id) as (
        select unnest(?::uuid[])
        union select owner from (%s) due
        union select r.owner from unnest(?::text[]) w (id),
          lateral (select owner from earmark.request where id = w.id collate "C" offset 0) r),
      locked as (%s)
      select * from locked
      union all
      select o.*, true from (select id from wanted except select id from locked) w,
        lateral (select * from earmark.owner where id = w.id offset 0) o"""
          .formatted(DUE_CLAIMS, OWNERS);

  private static final String CLAIMS =
      """
      select true as is_due, * from (%s) due
      union all
      select false, c.* from unnest(?::uuid[]) w (owner),
        lateral (select * from earmark.claim where owner = w.owner offset 0) c
      union all
      select false, c.* from unnest(?::uuid[], ?::integer[], ?::text[]) w (owner, column_id, key),
        lateral (%s) c"""
          .formatted(DUE_CLAIMS, oneClaim("*"));

  private static final String REQUESTS =
      """
      select r.* from unnest(?::text[]) w (id),
        lateral (select * from earmark.request where id = w.id collate "C" offset 0) r""";

  private static final String CELLS = "select * from earmark.read_cells(?::integer[], ?::text[])";

  private final Map<ItemId, Integer> dueCounts = new HashMap<>();
  private @Nullable Snapshot snapshot;

  private Load() {}

  /**
   * A look-up of the claim that {@code w} names. Equality on the item would also suit the index by
   * item, which is slow on a hot one; a range in the order of the primary key suits only that.
   */
  static String oneClaim(String columns) {
    return """
        select %s from (
          select *%s from earmark.claim
          where owner = w.owner and (owner, column_id, key) >= (w.owner, w.column_id, w.key collate "C")
          order by owner, column_id, key limit 1) next
        where %s"""
        .formatted(columns, columns.equals("*") ? "" : ", " + columns, SAME_ITEM);
  }

  static Snapshot run(Connection connection, Transactions transactions, Wanted wanted)
      throws SQLException {
    Load load = new Load();
    Pipeline pipeline = transactions.begin(now -> load.snapshot = new Snapshot(now));
    List<ItemId> queue = wanted.queueFor();
    if (!queue.isEmpty()) {
      pipeline
          .add(Transactions.lockTimeout(QUEUE_TIME))
          .add(QUEUE, Pipeline.items(queue.subList(0, 1)))
          .add(Transactions.lockTimeout(FOLLOW_UP_TIME))
          .add(QUEUE, Pipeline.items(queue.subList(1, queue.size())))
          .add(Transactions.lockTimeout(Transactions.LOCK_TIME));
    }
    load.addStatements(pipeline, wanted);
    pipeline.run(connection);
    return load.snapshot();
  }

  private void addStatements(Pipeline pipeline, Wanted wanted) {
    Object[] items = Pipeline.items(wanted.items());
    String requests = Pipeline.array(wanted.requests());
    Set<Claim.Id> claims = wanted.claims();
    if (!wanted.items().isEmpty()) {
      pipeline.query(ITEMS, this::item, items);
    }
    pipeline.query(
        LOCK_OWNERS, this::owner, Pipeline.array(wanted.owners()), items[0], items[1], requests);
    pipeline.query(
        CLAIMS,
        this::claim,
        items[0],
        items[1],
        Pipeline.array(wanted.ending()),
        Pipeline.array(claims, Claim.Id::owner),
        Pipeline.array(claims, claim -> claim.item().column()),
        Pipeline.array(claims, claim -> claim.item().key()));
    if (!wanted.requests().isEmpty()) {
      pipeline.query(
          REQUESTS,
          row -> snapshot().requests().put(row.getString("id"), Rows.request(row)),
          requests);
    }
    if (!wanted.cells().isEmpty()) {
      pipeline.query(CELLS, this::cell, Pipeline.items(wanted.cells()));
    }
  }

  private void item(ResultSet row) throws SQLException {
    if (row.getBigDecimal("held") != null) {
      snapshot()
          .items()
          .put(Rows.item(row), new ItemState(Rows.sums(row), Rows.instant(row, "retry_at")));
    } else if (row.getBoolean("busy")) {
      snapshot().busy().add(Rows.item(row));
    }
  }

  private void owner(ResultSet row) throws SQLException {
    Owner owner = Rows.owner(row);
    snapshot().owners().put(owner.id(), owner);
    if (row.getBoolean("busy")) {
      snapshot().busyOwners().add(owner.id());
    }
  }

  private void claim(ResultSet row) throws SQLException {
    Claim claim = Rows.claim(row);
    ItemId item = claim.id().item();
    snapshot().claims().put(claim.id(), claim);
    if (row.getBoolean("is_due")
        && dueCounts.merge(item, 1, Integer::sum) == Wanted.MAX_DUE_CLAIMS) {
      snapshot().behind().add(item);
    }
  }

  private void cell(ResultSet row) throws SQLException {
    String obstacle = row.getString("obstacle");
    if (obstacle == null) {
      snapshot().cells().put(Rows.item(row), Rows.cell(row));
    } else {
      Snapshot.Unreadable why = Snapshot.Unreadable.valueOf(obstacle.toUpperCase(Locale.ROOT));
      snapshot().unreadable().put(row.getInt("column_id"), why);
    }
  }

  private Snapshot snapshot() {
    return requireNonNull(snapshot);
  }
}
