package io.earmark.internal.postgres.admin;

import io.earmark.ErrorCode;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.postgres.Rows;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Transactions: branches that have a record, committed ones that are known by their versions, and
 * multiversion ones, which can begin before their branch and outlive it.
 */
public final class Branches {

  /** A transaction's state, which tells apart what can follow a commit. */
  public enum Stage {
    ACTIVE,
    PREPARED,
    COMMITTED,
    /** Committed, and not to terminate until someone says so. */
    WITHHELD,
    /** Committed, with nothing left to do or to forget. */
    TERMINATED,
    ROLLED_BACK,
    EXPIRED
  }

  /**
   * What a transaction has by being multiversion.
   *
   * @param timestamp its place in the serial order
   * @param lease its lease, while it is long
   * @param waitsFor those in the way of its next lock or, once it has committed, of its termination
   * @param failure why the latest attempt to terminate it failed, if it did
   * @param terminated whether its versions are in their tables
   */
  public record Multiversion(
      long timestamp,
      @Nullable UUID lease,
      List<UUID> waitsFor,
      @Nullable String failure,
      boolean terminated) {}

  /**
   * A transaction.
   *
   * @param id its branch's, unless it began as a long transaction
   * @param stage its state
   * @param owner its record. One whose deadline has passed is expired, recorded or not.
   * @param startedAt when it got its first grant, while that is known
   * @param claims on how many items it has an open claim, plus the bi-state rows that depend on it
   * @param unterminated how many of its committed changes are not yet in the users' rows
   * @param multiversion null unless it has used a multiversion table or withheld its termination
   */
  public record Summary(
      UUID id,
      Stage stage,
      Owner owner,
      @Nullable Instant startedAt,
      long claims,
      long unterminated,
      @Nullable Multiversion multiversion) {

    /**
     * Whether it has committed, and has yet to terminate. One that only read has no change to owe.
     */
    public boolean owing() {
      return owner.state() == Owner.State.COMMITTED
          && (unterminated > 0 || (multiversion != null && !multiversion.terminated()));
    }

    /** Its lease, while it is a long transaction. */
    public Optional<UUID> lease() {
      return Optional.ofNullable(multiversion).map(Multiversion::lease);
    }
  }

  /**
   * A transaction's net change to one item.
   *
   * @param item the item
   * @param column the name of its column
   * @param change negative for a take, positive for an add
   * @param state held, released, withheld, committed or terminated
   * @param failure why the latest attempt to terminate the item failed, if it did
   */
  public record Part(
      ItemId item, String column, BigDecimal change, String state, @Nullable String failure) {

    /** Whether it is committed and not yet in the user's row. */
    public boolean owed() {
      return state.equals("committed") || withheld();
    }

    /** Whether it is an add that waits for its transaction to terminate. */
    public boolean withheld() {
      return state.equals("withheld");
    }
  }

  /**
   * A transaction and its changes at one moment.
   *
   * @param summary the transaction
   * @param parts its changes, by column and key
   * @param locks its locks on multiversion rows
   * @param versions what it has written to those
   * @param biState what it has on bi-state tables
   */
  public record Detail(
      Summary summary,
      List<Part> parts,
      List<RowLocks.Lock> locks,
      List<RowLocks.Version> versions,
      BiStateWork biState) {}

  /**
   * Takes the versions that can stand in for a record, the counts of bi-state rows, which can too,
   * and the condition on multiversion transactions. The four meet on `id`, which is the branch's,
   * or the long transaction's own while it has no branch.
   */
  private static final String SUMMARIES =
      """
      select id, coalesce(m.name, id) as name, s.state, o.xid, coalesce(o.steps, 0) as steps,
             coalesce(o.has_ids, false) as has_ids, coalesce(o.heuristic, false) as heuristic,
             least(o.started_at, m.started_at) as started_at,
             'transaction' as kind, o.role, o.sources, o.cause, o.versioning,
             coalesce(o.deadline, m.deadline, v.committed_at, m.started_at, now()) as deadline,
             coalesce(o.ended_at, v.committed_at, m.committed_at) as ended_at,
             case when s.state in ('active', 'prepared') then c.claims + coalesce(bi.dependents, 0)
                  when s.state <> 'committed' then c.claims else 0 end as claims, due.owed,
             case when s.state <> 'committed' then s.state when m.withheld then 'withheld'
                  when due.owed > 0 or o.heuristic or not m.terminated then 'committed'
                  else 'terminated' end as stage,
             m.ts, m.lease, m.failure, m.terminated,
             array(select w.id from earmark.mv_live w where w.id = any (array(
                     select m.waits_for where s.state = 'active'
                     union select earmark.mv_predecessors(m.name, m.ts) where s.state = 'committed'))
                   order by w.ts) as waits_for
      from (select * from earmark.owner where kind = 'transaction') o
      full join (select owner as id, min(committed_at) as committed_at,
                        count(*) filter (where terminated_at is null) as owed
                 from (%s) versions group by owner) v using (id)
      full join (%s) bi using (id)
      full join (select case when t.committed_at is not null or b.kind = 'transaction' then t.owner else t.id end as id,
                        t.id as name, t.ts, t.withheld, t.waits_for, t.failure, t.started_at, t.committed_at,
                        t.terminated_at is not null as terminated, b.deadline,
                        case when b.kind = 'lease' then b.id end as lease,
                        case when t.committed_at is not null then 'committed'
                             when b.state = 'active' then 'active' else 'rolled_back' end as state
                 from (select * from earmark.mv_transaction where %s) t
                 left join earmark.owner b on b.id = t.owner) m using (id),
      lateral (select case when coalesce(o.state, m.state) = 'active' and coalesce(o.deadline, m.deadline) <= now()
                           then 'expired' else coalesce(o.state, m.state, 'committed') end as state) s,
      lateral (select count(*) as claims from earmark.claim c
               where owner = o.id and (o.state = 'committed'
                                       or not earmark.is_over(o.state, o.deadline, c.due, now()))) c,
      lateral (select coalesce(v.owed, 0) + case when s.state <> 'committed' then 0 else c.claims + coalesce(bi.dependents, 0) + (
                 select count(distinct (table_id, key)) from earmark.mv_lock
                 where tx = m.name and op is not null and table_id > 0) end as owed) due""";

  private static final String CURRENT =
      SUMMARIES.formatted(
          "select * from earmark.version where terminated_at is null",
          BiStateWork.COUNTS,
          "terminated_at is null or owner in (select owner from earmark.version where terminated_at is null)");

  private static final String UNFINISHED =
      """
      select * from (%s) t
      where (stage in ('active', 'prepared', 'committed', 'withheld') or heuristic or cause is not null)
        and stage = coalesce(?, stage)
      order by coalesce(started_at, ended_at), id limit ?"""
          .formatted(CURRENT);

  private static final String BY_NAME =
      "select * from (%s) t where id = ?::uuid or name = ?::uuid or xid = ? order by started_at desc limit 1"
          .formatted(CURRENT);

  private static final String STARTING_WITH =
      """
      select distinct known from (%s) t, unnest(array[id, name]) known
      where known between ? and ? order by known limit 2"""
          .formatted(CURRENT);

  /** A long transaction commits with a request id, which may be all that is left of it. */
  private static final String PAST_VERSIONS =
      """
      select owner, committed_at, terminated_at from earmark.version where owner = (select branch from wanted)
      union all
      select w.branch, r.committed_at, r.committed_at from wanted w
      join earmark.request r on r.id = 'long transaction ' || w.id and r.committed_at is not null""";

  /** History has no index by transaction, so this is the last resort. */
  private static final String FROM_HISTORY =
      """
      with wanted as (select id, coalesce(t.owner, id) as branch
                      from (select ?::uuid as id) typed left join earmark.mv_transaction t using (id))
      %s where id = (select branch from wanted)"""
          .formatted(
              SUMMARIES.formatted(
                  PAST_VERSIONS, BiStateWork.COUNTS, "owner = (select branch from wanted)"));

  private static final String PARTS =
      """
      select p.*, earmark.current_name(g) as name, case when p.state = 'committed' then i.failure end as failure
      from (select c.column_id, c.key, c.net as change,
                   case when o.state = 'committed' and o.versioning = 'withheld' and c.net > 0 then 'withheld'
                        else ?::text end as state
            from earmark.claim c left join earmark.owner o on o.id = c.owner where c.owner = ?
            union all
            select column_id, key, delta,
                   case when withheld then 'withheld' when terminated_at is null then 'committed' else 'terminated' end
            from earmark.version where ? and owner = ?) p
      join earmark.governed_column g on g.id = p.column_id
      left join earmark.item i on i.column_id = p.column_id and i.key = p.key
      order by name, p.key""";

  private static final String HURRY =
      """
      update earmark.item set retry_at = now() where ctid = any (array(
        select i.ctid from earmark.item i
        where retry_at > now() and (column_id, key) in (
          select column_id, key from earmark.version where owner = ? and terminated_at is null)
        for no key update skip locked))
      returning key""";

  private static final String HURRY_VERSIONS =
      """
      update earmark.mv_transaction set retry_at = now() where id in (
        select id from earmark.mv_transaction where owner = ? and retry_at > now() for no key update skip locked)""";

  private final Sql sql;

  Branches(Sql sql) {
    this.sql = sql;
  }

  /** Passes on those that are open, forced, preempted or not yet terminated, oldest first. */
  public void list(@Nullable Stage state, long limit, Consumer<Summary> sink) {
    String wanted = state == null ? null : state.name().toLowerCase(Locale.ROOT);
    sql.stream(UNFINISHED, row -> sink.accept(summary(row)), wanted, limit);
  }

  /** The transaction with this id, start of an id, or xid, if anything is left of it. */
  public Optional<Detail> find(String name) {
    UUID id = IdRange.of(name).flatMap(ids -> only(name, ids)).orElse(null);
    return sql.reading(
        () ->
            sql.first(BY_NAME, Branches::summary, id, id, name)
                .or(() -> sql.first(FROM_HISTORY, Branches::summary, id))
                .map(
                    summary ->
                        new Detail(
                            summary,
                            parts(summary.owner()),
                            RowLocks.locks(sql, summary.id()),
                            RowLocks.versions(sql, summary.id()),
                            BiStateWork.of(sql, summary.owner().id()))));
  }

  /** The rows that still depend on some work, whether or not its branch has a record. */
  public List<BiStateWork.Row> rowsLeft(BiStateWork work) {
    return sql.reading(() -> BiStateWork.rows(sql, work.parts()));
  }

  /** Ends the pause that follows a failed termination, for all that a transaction owes. */
  public void hurry(UUID branch) {
    sql.writing(
        () -> {
          sql.execute(HURRY_VERSIONS, branch);
          return sql.list(HURRY, row -> row.getString(1), branch);
        });
  }

  private Optional<UUID> only(String typed, IdRange ids) {
    if (ids.first().equals(ids.last())) {
      return Optional.of(ids.first());
    }
    List<UUID> found =
        sql.reading(
            () ->
                sql.list(
                    STARTING_WITH, row -> row.getObject(1, UUID.class), ids.first(), ids.last()));
    if (found.size() > 1) {
      throw IdRange.ambiguous(ErrorCode.UNKNOWN_BRANCH, typed, found.get(0), found.get(1));
    }
    return found.stream().findAny();
  }

  private List<Part> parts(Owner owner) {
    boolean committed = owner.state() == Owner.State.COMMITTED;
    String ended = committed ? "committed" : "released";
    return sql.list(
        PARTS,
        row ->
            new Part(
                new ItemId(row.getInt("column_id"), row.getString("key")),
                row.getString("name"),
                row.getBigDecimal("change"),
                row.getString("state"),
                row.getString("failure")),
        owner.ended() ? ended : "held",
        owner.id(),
        committed,
        owner.id());
  }

  private static Summary summary(ResultSet row) throws SQLException {
    return new Summary(
        row.getObject("name", UUID.class),
        Sql.constant(Stage.class, row, "stage"),
        Rows.owner(row),
        Rows.instant(row, "started_at"),
        row.getLong("claims"),
        row.getLong("owed"),
        row.getObject("ts") == null ? null : multiversion(row));
  }

  private static Multiversion multiversion(ResultSet row) throws SQLException {
    return new Multiversion(
        row.getLong("ts"),
        row.getObject("lease", UUID.class),
        List.of((UUID[]) row.getArray("waits_for").getArray()),
        row.getString("failure"),
        row.getBoolean("terminated"));
  }
}
