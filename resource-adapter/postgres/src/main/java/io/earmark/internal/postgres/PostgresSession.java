package io.earmark.internal.postgres;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.bistate.Forms;
import io.earmark.internal.postgres.bistate.PostgresConditionalRows;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.CommitInDoubt;
import io.earmark.internal.store.Due;
import io.earmark.internal.store.Registry;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Wanted;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One connection to PostgreSQL. Apart from a batch, each method is a transaction of its own.
 *
 * <p>A commit whose wait for a synchronous standby was broken off can be read, although a failover
 * would lose it. So an answer that rests on an earlier commit, such as "already done" or "no such
 * branch", comes with a durable write of its own. The log is in order: a standby that has this
 * write has all that was read before it.
 */
final class PostgresSession implements Session {

  private static final Logger LOG = System.getLogger("io.earmark");

  /** Waits for the batch if it is still committing, and stops it if it has yet to arrive. */
  private static final String FENCE =
      """
      insert into earmark.lane (id, last_batch, fenced) values (?::uuid, 0, true)
      on conflict (id) do update set fenced = true, seen_at = now()
      returning last_batch""";

  /** PostgreSQL only waits for the commit of a transaction that has written something. */
  private static final String TOUCH =
      """
      insert into earmark.lane (id, last_batch) values (?::uuid, 0)
      on conflict (id) do update set seen_at = now()""";

  private static final String COLUMN =
      """
      select c.id, coalesce(c.lineage, c.id) as lineage, c.name, c.scale, c.key_columns::text[], c.key_types,
             (select max(constant) - min(constant) from earmark.bound
              where column_id = c.id and source = 'type') as span
      from earmark.refuse_double_rule(earmark.find_column(?)) c""";

  /** One statement, so that the row and the sums are from the same moment. */
  private static final String READ =
      """
      select c.*, s.*, k.*
      from earmark.read_cells(?::integer[], ?::text[]) c, earmark.sums(c.column_id, c.key, now()) s, lateral (
        select coalesce(sum(k.net), 0) as own, coalesce(sum(k.held) filter (where k.number = 0), 0) as own_held,
               coalesce(sum(k.incoming) filter (where k.number = 0), 0) as own_incoming,
               coalesce(sum(k.held) filter (where k.number > 0), 0) as spare_held,
               coalesce(sum(k.incoming) filter (where k.number > 0), 0) as spare_incoming
        from earmark.owner reader, unnest(reader.id || reader.sources) w (id),
          lateral (select * from earmark.owner where id = w.id offset 0) o,
          lateral (select * from earmark.claim
                   where owner = w.id and column_id = c.column_id and key = c.key collate "C" offset 0) k
        where reader.id = ?::uuid and reader.state = 'active'
          and not earmark.is_over(o.state, o.deadline, k.due, now())) k""";

  /** A row of {@code earmark.lane}, and the number of its next batch. Sessions hand theirs on. */
  record Lane(UUID id, long batch) {
    static Lane fresh() {
      return new Lane(UUID.randomUUID(), 1);
    }

    Lane next() {
      return new Lane(id, batch + 1);
    }
  }

  private interface Work<T> {
    T run() throws SQLException;
  }

  interface RowMapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  private final Connection connection;
  private final Transactions transactions;
  private final int networkTimeout;
  private final Deque<Lane> spareLanes;
  private final AtomicReference<Forms> forms;
  private Lane lane;
  private boolean confirming;
  private Instant loadedAt = Instant.EPOCH;

  PostgresSession(
      Connection connection,
      Transactions transactions,
      Deque<Lane> spareLanes,
      AtomicReference<Forms> forms)
      throws SQLException {
    this.forms = forms;
    this.spareLanes = spareLanes;
    this.lane = Objects.requireNonNullElseGet(spareLanes.poll(), Lane::fresh);
    this.connection = connection;
    this.transactions = transactions;
    this.networkTimeout = connection.getNetworkTimeout();
    connection.setNetworkTimeout(Runnable::run, transactions.silenceMillis());
    connection.setAutoCommit(false);
    try {
      Schema.require(Schema.installedVersion(connection));
    } finally {
      connection.rollback();
    }
  }

  @Override
  public Snapshot load(Wanted wanted) {
    Snapshot snapshot = attempt(() -> Load.run(connection, transactions, wanted));
    loadedAt = snapshot.now();
    confirming = transactions.replicated() && mayRepeat(wanted, snapshot);
    return snapshot;
  }

  /** Whether a batch may answer that something has been done before. */
  private static boolean mayRepeat(Wanted wanted, Snapshot snapshot) {
    return !snapshot.requests().isEmpty()
        || !wanted.promises().isEmpty()
        || wanted.ending().stream()
            .map(snapshot.owners()::get)
            .anyMatch(owner -> owner == null || owner.state() != Owner.State.ACTIVE);
  }

  @Override
  public boolean save(Changes changes) {
    if (confirming) {
      changes.requireFlush();
    } else if (changes.isEmpty()) {
      Transactions.rollBack(connection);
      return true;
    }
    Lane used = lane;
    try {
      int owed =
          attempt(
              () ->
                  ended(
                      Save.run(
                          connection, transactions, changes, loadedAt, used.id(), used.batch())));
      lane = used.next();
      return owed == 0;
    } catch (RuntimeException e) {
      if (SqlErrors.isDenial(e)) {
        throw e;
      }
      lane = Lane.fresh();
      // Whatever the error says, it may have come from the driver or the pool after the commit.
      throw new CommitInDoubt(used.id(), used.batch(), e);
    }
  }

  @Override
  public boolean settle(CommitInDoubt doubt) {
    return query(true, FENCE, row -> row.getLong(1), doubt.lane()).get(0) == doubt.batch();
  }

  @Override
  public boolean createItems(Collection<ItemId> items) {
    String sql = "select earmark.create_items(?::integer[], ?::text[])";
    return query(false, sql, row -> row.getBoolean(1), Pipeline.items(items)).get(0);
  }

  @Override
  public Column column(String name) {
    List<Column> found = new ArrayList<>();
    read(pipeline -> pipeline.query(COLUMN, row -> found.add(Rows.column(row)), name));
    return found.get(0);
  }

  @Override
  public Optional<Item> read(ItemId item, @Nullable UUID reader) {
    Object[] id = Pipeline.items(List.of(item));
    return query(false, READ, PostgresSession::item, id[0], id[1], reader).stream().findAny();
  }

  private static Item item(ResultSet row) throws SQLException {
    String obstacle = row.getString("obstacle");
    if ("locked".equals(obstacle)) {
      throw new EarmarkException(ErrorCode.BUSY, "The table is locked, by DDL or TRUNCATE.");
    } else if (obstacle != null) {
      throw new EarmarkException(ErrorCode.UNKNOWN_COLUMN, "Earmark no longer governs the column.");
    }
    Hold spare = Hold.range(row.getBigDecimal("spare_held"), row.getBigDecimal("spare_incoming"));
    return new Item(
        Rows.cell(row),
        Rows.sums(row).replacing(spare, Hold.NONE),
        new Hold(
            row.getBigDecimal("own"),
            row.getBigDecimal("own_held"),
            row.getBigDecimal("own_incoming")));
  }

  @Override
  public Due due(Due.Place from) {
    DuePage page = new DuePage(from);
    read(page::ask);
    return page.result();
  }

  @Override
  public Registry registry() {
    return new PostgresRegistry(this);
  }

  @Override
  public PostgresConditionalRows biState() {
    return new PostgresConditionalRows(new PostgresConversation(connection, transactions), forms);
  }

  @Override
  public boolean purge() {
    List<Integer> counts = new ArrayList<>();
    List<Boolean> biState = new ArrayList<>();
    Pipeline pipeline = transactions.begin();
    Housekeeping.PURGES.forEach(purge -> pipeline.query(purge, row -> counts.add(row.getInt(1))));
    commit(pipeline.query(Housekeeping.BI_STATE, row -> biState.add(true)), false, counts);
    if (!biState.isEmpty()) {
      biState().terminate(true);
    }
    return counts.contains(Housekeeping.CHUNK);
  }

  @Override
  public Optional<UUID> branch(String xid) {
    String sql = "select id from earmark.owner where xid = ? order by started_at desc limit 1";
    return query(true, sql, row -> row.getObject(1, UUID.class), xid).stream().findAny();
  }

  @Override
  public List<String> inDoubt() {
    String sql =
        "select distinct xid from earmark.owner where xid is not null and (state = 'prepared' or heuristic)";
    return query(true, sql, row -> row.getString(1));
  }

  @Override
  public String identity() {
    return query(false, "select earmark.identity()", row -> row.getString(1)).get(0);
  }

  @Override
  public void close() {
    if (lane.batch() > 1) {
      spareLanes.push(lane);
      lane = Lane.fresh();
    }
    try (connection) {
      connection.rollback();
      connection.setAutoCommit(true);
      connection.setNetworkTimeout(Runnable::run, networkTimeout);
    } catch (SQLException e) {
      LOG.log(Level.DEBUG, "A connection was broken when it was given back.", e);
    }
  }

  /** Runs some statements as one transaction, which makes no promise. */
  void read(Consumer<Pipeline> statements) {
    Pipeline pipeline = transactions.beginAnywhere();
    statements.accept(pipeline);
    commit(pipeline, false, pipeline);
  }

  /** Runs a query on the primary. What a durable one has written or read outlasts a failover. */
  <T> List<T> query(boolean durable, String sql, RowMapper<T> mapper, @Nullable Object... values) {
    List<T> rows = new ArrayList<>();
    Pipeline pipeline = transactions.begin().query(sql, row -> rows.add(mapper.map(row)), values);
    if (!durable) {
      return commit(pipeline, false, rows);
    }
    // After a failure the lane may be locked for as long as the standby is away.
    Lane used = lane;
    lane = Lane.fresh();
    commit(pipeline.add(TOUCH, used.id()), true, rows);
    lane = used.next();
    return rows;
  }

  private <T> T commit(Pipeline pipeline, boolean durable, T result) {
    return attempt(
        () -> {
          transactions.commit(pipeline, durable).run(connection);
          return ended(result);
        });
  }

  /** The commit has travelled with the statements. This tells the pool, and sends nothing. */
  private <T> T ended(T result) throws SQLException {
    connection.commit();
    return result;
  }

  private <T> T attempt(Work<T> work) {
    try {
      return work.run();
    } catch (SQLException e) {
      Transactions.leaveIfReadOnly(connection, e);
      Transactions.rollBack(connection);
      throw SqlErrors.translate(e);
    } catch (RuntimeException e) {
      Transactions.rollBack(connection);
      throw e;
    }
  }
}
