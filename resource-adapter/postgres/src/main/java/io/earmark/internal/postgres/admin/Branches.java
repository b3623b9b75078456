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

/** Transactions: those that have a record, and committed ones that are known by their versions. */
public final class Branches {

  /**
   * A transaction.
   *
   * @param owner its record. One whose deadline has passed is expired, recorded or not.
   * @param startedAt when it got its first grant, while that is known
   * @param claims on how many items it has an open claim
   * @param unterminated how many of its committed changes are not yet in the users' rows
   */
  public record Summary(Owner owner, @Nullable Instant startedAt, long claims, long unterminated) {}

  /**
   * A transaction's net change to one item.
   *
   * @param item the item
   * @param column the name of its column
   * @param change negative for a take, positive for an add
   * @param state held, released, committed or terminated
   * @param failure why the latest attempt to terminate the item failed, if it did
   */
  public record Part(
      ItemId item, String column, BigDecimal change, String state, @Nullable String failure) {

    /** Whether it is committed and not yet in the user's row. */
    public boolean owed() {
      return state.equals("committed");
    }
  }

  /**
   * A transaction and its changes at one moment.
   *
   * @param summary the transaction
   * @param parts its changes, by column and key
   */
  public record Detail(Summary summary, List<Part> parts) {}

  private static final String STATE =
      "case when o.state = 'active' and o.deadline <= now() then 'expired' else o.state end";

  /** Takes the condition on the versions that can stand in for a record. */
  private static final String SUMMARIES =
      """
      select id, s.state, o.xid, coalesce(o.steps, 0) as steps, coalesce(o.has_ids, false) as has_ids,
             coalesce(o.heuristic, false) as heuristic, o.started_at,
             'transaction' as kind, o.role, o.sources, o.cause,
             coalesce(o.deadline, v.committed_at) as deadline,
             coalesce(o.ended_at, v.committed_at) as ended_at,
             case when s.state <> 'committed' then c.claims else 0 end as claims,
             case when s.state = 'committed' then c.claims else 0 end + coalesce(v.owed, 0) as owed
      from (select * from earmark.owner where kind = 'transaction') o
      full join (select owner as id, min(committed_at) as committed_at,
                        count(*) filter (where terminated_at is null) as owed
                 from earmark.version where %s group by owner) v using (id),
      lateral (select coalesce(%s, 'committed') as state) s,
      lateral (select count(*) as claims from earmark.claim c
               where owner = o.id and (o.state = 'committed'
                                       or not earmark.is_over(o.state, o.deadline, c.due, now()))) c""";

  private static final String CURRENT = SUMMARIES.formatted("terminated_at is null", STATE);

  private static final String UNFINISHED =
      """
      select * from (%s) t
      where (state in ('active', 'prepared') or heuristic or owed > 0 or cause is not null)
        and state = coalesce(?, state)
      order by coalesce(started_at, ended_at), id limit ?"""
          .formatted(CURRENT);

  private static final String BY_NAME =
      "select * from (%s) t where id = ?::uuid or xid = ? order by started_at desc limit 1"
          .formatted(CURRENT);

  private static final String STARTING_WITH =
      "select id from (%s) t where id between ? and ? order by id limit 2".formatted(CURRENT);

  /** History has no index by transaction, so this is the last resort. */
  private static final String FROM_HISTORY =
      SUMMARIES.formatted("owner = ?::uuid", STATE) + " where v.id is not null";

  private static final String PARTS =
      """
      select p.*, earmark.current_name(g) as name, case when p.state = 'committed' then i.failure end as failure
      from (select c.column_id, c.key, c.net as change, ?::text as state
            from earmark.claim c where c.owner = ?
            union all
            select column_id, key, delta,
                   case when terminated_at is null then 'committed' else 'terminated' end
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

  private final Sql sql;

  Branches(Sql sql) {
    this.sql = sql;
  }

  /** Passes on those that are open, forced, preempted or not yet terminated, oldest first. */
  public void list(Owner.@Nullable State state, long limit, Consumer<Summary> sink) {
    String wanted = state == null ? null : state.name().toLowerCase(Locale.ROOT);
    sql.stream(UNFINISHED, row -> sink.accept(summary(row)), wanted, limit);
  }

  /** The transaction with this id, start of an id, or xid, if anything is left of it. */
  public Optional<Detail> find(String name) {
    UUID id = IdRange.of(name).flatMap(ids -> only(name, ids)).orElse(null);
    return sql.reading(
        () ->
            sql.first(BY_NAME, Branches::summary, id, name)
                .or(() -> sql.first(FROM_HISTORY, Branches::summary, id))
                .map(summary -> new Detail(summary, parts(summary.owner()))));
  }

  /** Ends the pause that follows a failed termination, for the items that a transaction owes. */
  public void hurry(UUID branch) {
    sql.writing(() -> sql.list(HURRY, row -> row.getString(1), branch));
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
        Rows.owner(row),
        Rows.instant(row, "started_at"),
        row.getLong("claims"),
        row.getLong("owed"));
  }
}
