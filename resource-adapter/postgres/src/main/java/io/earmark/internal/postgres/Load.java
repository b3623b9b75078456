package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.ItemState;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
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

  static final String WANTED = "unnest(?::integer[], ?::text[]) w (column_id, key)";
  static final String SAME_ITEM = "column_id = w.column_id and key = w.key collate \"C\"";

  private static final String QUEUE =
      "select count(*) from %s, lateral (select from earmark.item where %s for no key update) i"
          .formatted(WANTED, SAME_ITEM);

  /** A prepared branch keeps its claims past its deadline. */
  private static final String DUE =
      SAME_ITEM
          + " and due <= now() and (select state from earmark.owner where id = c.owner) <> 'prepared'";

  private static final String ITEMS =
      """
      select w.column_id, w.key, i.pending, i.uncleared, i.held, i.incoming, i.unterminated, i.retry_at,
             i.pinned, i.pin_wanted_since, i.pin_wanted_until,
             case when i.held is null then (select true from earmark.item where %2$s)
                  else (select true from earmark.claim c where %3$s limit 1) end as more
      from %1$s left join lateral (
        select * from earmark.item where %2$s for no key update skip locked) i on true"""
          .formatted(WANTED, SAME_ITEM, DUE);

  private static final String DUE_CLAIMS =
      "select c.* from %s, lateral (select * from earmark.claim c where %s order by due limit ?::integer) c"
          .formatted(WANTED, DUE);

  private static final String ALL_CLAIMS =
      "select * from earmark.claim where owner = any (?::uuid[])";

  private static final String REQUESTS =
      """
      select r.* from unnest(?::text[]) w (id),
        lateral (select * from earmark.request where id = w.id collate "C" offset 0) r""";

  private static final String CELLS = "select * from earmark.read_cells(?::integer[], ?::text[])";

  /**
   * The same for one column. That needs no statement to be planned, but fails where the other
   * explains.
   */
  private static final String CELLS_OF_ONE =
      "select %1$d as column_id, *, null as obstacle from earmark.read_%1$d(?::text[])";

  private static final Map<Integer, String> ONE_COLUMN = new ConcurrentHashMap<>();

  /** The table is locked, or the column's function or view is gone. */
  private static final Set<String> OBSTACLES = Set.of("55P03", "42883", "42P01");

  private final Connection connection;
  private final Wanted wanted;
  private final List<ItemId> withDueClaims = new ArrayList<>();
  private final InquiryLoad inquiry;
  private final SurveyLoad surveys;
  private final VersionLoad versions;
  private @Nullable Snapshot snapshot;

  private Load(Connection connection, Wanted wanted) {
    this.connection = connection;
    this.wanted = wanted;
    this.inquiry = new InquiryLoad(wanted.inquiry(), this::snapshot);
    this.versions = new VersionLoad(wanted.inquiry().versions(), this::snapshot);
    this.surveys = new SurveyLoad(wanted.inquiry().questions());
  }

  static Snapshot run(Connection connection, Transactions transactions, Wanted wanted)
      throws SQLException {
    if (wanted.queueFor().isEmpty()
        && wanted.inquiry().questions().isEmpty()
        && wanted.cells().stream().mapToInt(ItemId::column).distinct().count() == 1) {
      try {
        return run(connection, transactions, wanted, true);
      } catch (SQLException e) {
        if (!OBSTACLES.contains(String.valueOf(e.getSQLState()))) {
          throw e;
        }
        connection.rollback();
      }
    }
    return run(connection, transactions, wanted, false);
  }

  private static Snapshot run(
      Connection connection, Transactions transactions, Wanted wanted, boolean oneColumn)
      throws SQLException {
    Load load = new Load(connection, wanted);
    Pipeline pipeline = transactions.begin(now -> load.snapshot = new Snapshot(now));
    load.surveys.lockTables(pipeline);
    load.queue(pipeline);
    load.lockAndRead(pipeline, oneColumn);
    pipeline.run(connection);
    load.followUp();
    return load.snapshot();
  }

  private void queue(Pipeline pipeline) {
    List<ItemId> queue = wanted.queueFor();
    if (!queue.isEmpty()) {
      pipeline
          .add(Transactions.lockTimeout(QUEUE_TIME))
          .add(QUEUE, Pipeline.items(queue.subList(0, 1)))
          .add(Transactions.lockTimeout(FOLLOW_UP_TIME))
          .add(QUEUE, Pipeline.items(queue.subList(1, queue.size())))
          .add(Transactions.lockTimeout(Transactions.LOCK_TIME));
    }
  }

  private void lockAndRead(Pipeline pipeline, boolean oneColumn) {
    if (!wanted.items().isEmpty()) {
      pipeline.query(ITEMS, this::item, Pipeline.items(wanted.items()));
    }
    if (!wanted.owners().isEmpty()) {
      pipeline.query(OwnerLoad.LOCK, row -> owners().owner(row), Pipeline.array(wanted.owners()));
    }
    if (!wanted.promises().isEmpty()) {
      String ids = Pipeline.array(wanted.promises());
      pipeline
          .query(OwnerLoad.LOCK, row -> owners().owner(row), ids)
          .query(OwnerLoad.TERMS, row -> owners().terms(row), ids);
    }
    if (!wanted.ending().isEmpty()) {
      pipeline.query(ALL_CLAIMS, this::claim, Pipeline.array(wanted.ending()));
    }
    if (!wanted.claims().isEmpty()) {
      pipeline.query(OwnerLoad.CLAIMS, this::claim, Pipeline.claims(wanted.claims()));
    }
    if (!wanted.requests().isEmpty()) {
      pipeline.query(
          REQUESTS,
          row -> snapshot().requests().put(row.getString("id"), Rows.request(row)),
          Pipeline.array(wanted.requests()));
    }
    if (oneColumn) {
      String sql =
          ONE_COLUMN.computeIfAbsent(
              wanted.cells().iterator().next().column(), CELLS_OF_ONE::formatted);
      pipeline.query(sql, this::cell, Pipeline.array(wanted.cells(), ItemId::key));
    } else if (!wanted.cells().isEmpty()) {
      pipeline.query(CELLS, this::cell, Pipeline.items(wanted.cells()));
    }
    inquiry.read(pipeline, wanted.cells(), this::claim);
    versions.read(pipeline);
  }

  /** Further round trips, for what most batches never meet: due claims, rivals, busy owners. */
  private void followUp() throws SQLException {
    if (wanted.dueLimit() == 0) {
      snapshot().unsettled().addAll(withDueClaims);
    } else if (!withDueClaims.isEmpty()) {
      dueClaims();
    }
    inquiry.readRivals(connection, this::claim);
    new PinLoad(wanted.inquiry(), snapshot()).run(connection, owners());
    surveys.run(connection, snapshot(), owners());
    versions.followUp(connection, wanted.ending());
    owners().run(connection, wanted);
    inquiry.readUsers(connection);
  }

  private void dueClaims() throws SQLException {
    Map<ItemId, Integer> counts = new HashMap<>();
    Pipeline.RowReader reader =
        row -> {
          ItemId item = claim(row).item();
          if (counts.merge(item, 1, Integer::sum) == wanted.dueLimit()) {
            snapshot().behind().add(item);
          }
        };
    new Pipeline()
        .query(DUE_CLAIMS, reader, Pipeline.items(withDueClaims, wanted.dueLimit()))
        .run(connection);
  }

  /** For a locked item, {@code more} says that it has due claims; for another, that it exists. */
  private void item(ResultSet row) throws SQLException {
    boolean locked = row.getBigDecimal("held") != null;
    ItemId item = Rows.item(row);
    if (locked) {
      snapshot().items().put(item, new ItemState(Rows.sums(row), Rows.instant(row, "retry_at")));
      PinLoad.item(row, item, snapshot());
    }
    if (row.getBoolean("more")) {
      (locked ? withDueClaims : snapshot().busy()).add(item);
    }
  }

  private OwnerLoad owners() {
    return new OwnerLoad(snapshot());
  }

  private Claim.Id claim(ResultSet row) throws SQLException {
    return owners().claim(row);
  }

  private void cell(ResultSet row) throws SQLException {
    String obstacle = row.getString("obstacle");
    if (obstacle == null) {
      snapshot().cells().put(Rows.item(row), Rows.cell(row));
    } else {
      Snapshot.Unreadable why = Rows.constant(Snapshot.Unreadable.class, obstacle);
      snapshot().unreadable().put(row.getInt("column_id"), why);
    }
  }

  private Snapshot snapshot() {
    return requireNonNull(snapshot);
  }
}
