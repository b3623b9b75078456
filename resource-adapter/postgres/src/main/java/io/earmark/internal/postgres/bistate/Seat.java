package io.earmark.internal.postgres.bistate;

import io.earmark.Claimant;
import io.earmark.bistate.Changed;
import io.earmark.internal.batch.Doomed;
import io.earmark.internal.owner.BranchRules;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.Ruling;
import io.earmark.internal.owner.Verdict;
import io.earmark.internal.query.Footprint;
import io.earmark.internal.store.ConditionalRows.Turn;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A branch's own records during one call. The call is one of its steps, so a vote notices if a
 * crash has lost it.
 */
final class Seat {

  private static final String LOCK =
      "select from earmark.owner where id = ?::uuid for no key update";

  private static final String JOIN =
      "insert into earmark.bi_transaction (owner) values (?::uuid) on conflict do nothing";

  private static final String NEW_PART =
      """
      update earmark.bi_transaction set parts = parts || nextval('earmark.bi_part'), part_steps = part_steps || ?::integer
      where owner = ?::uuid and part_steps[cardinality(part_steps)] >= ?::integer is not true""";

  private static final String REWIND =
      """
      update earmark.bi_transaction set (parts, part_steps) = (
        select parts[:count(*)], part_steps[:count(*)] from unnest(part_steps) step where step < ?::integer)
      where owner = ?::uuid""";

  private static final String READ =
      """
      select o.state, o.steps, o.deadline, o.cause, clock_timestamp() as now, t.last_call, t.least_rows, t.most_rows
      from earmark.owner o, earmark.bi_transaction t where o.id = ?::uuid and t.owner = ?::uuid""";

  /** Past so many patterns on a table, it locks all of it. */
  private static final String READ_LOCKS =
      """
      with had as materialized (select pattern from earmark.bi_lock where owner = ?::uuid and table_id = ?::integer)
      insert into earmark.bi_lock (owner, table_id, pattern)
      select distinct ?::uuid, ?::integer, case when (select count(*) from had) < %d then wanted else '{}' end
      from unnest(?::text[]) pairs, jsonb_object(pairs::text[]) wanted where not exists (select from had where wanted @> pattern)"""
          .formatted(Footprint.MAX_PATTERNS);

  private static final String STEP =
      "update earmark.owner set steps = ?::integer, versioning = coalesce(versioning, 'open') where id = ?::uuid";

  private static final String RESULT =
      """
      update earmark.bi_transaction set last_call = ?::uuid, least_rows = ?::bigint, most_rows = ?::bigint, waits_until = null
      where owner = ?::uuid""";

  private static final String PATTERNS =
      "array(select jsonb_object(pairs::text[]) from unnest(?::text[]) pairs)";

  /** A waiter looks again well within that time. */
  private static final String WAIT =
      """
      insert into earmark.bi_transaction (owner, waits_for, queued, wants, wants_write, waits_until)
      values (?::uuid, ?::uuid[], ?::boolean, %s, ?::boolean, now() + interval '1 s')
      on conflict (owner) do update set (waits_for, queued, wants, wants_write, waits_until) =
        (excluded.waits_for, excluded.queued, excluded.wants, excluded.wants_write, excluded.waits_until)"""
          .formatted(PATTERNS);

  /** Only for fairness, so it need not find every overlap. The nearest in the queue comes first. */
  private static final String WAITERS =
      """
      select owner from earmark.bi_transaction
      where waits_until > now() and number < (select number from earmark.bi_transaction where owner = ?::uuid)
        and (wants_write or ?::boolean)
        and exists (select from unnest(wants) theirs, unnest(%s) own where theirs @> own or own @> theirs)
      order by number desc"""
          .formatted(PATTERNS);

  /** The most patterns by which a waiter keeps its place. */
  private static final int MAX_WANTS = 20;

  private record Found(Owner owner, Instant now, @Nullable UUID lastCall, Changed lastResult) {}

  private final Conversation db;
  private final Turn turn;
  private final boolean writes;
  private final List<Found> found = new ArrayList<>();
  private final List<String> wants = new ArrayList<>();

  /** Queues the locking and reading of the branch. One that writes gets a part to write under. */
  Seat(Conversation db, Turn turn, boolean writes) {
    this.db = db;
    this.turn = turn;
    this.writes = writes;
    db.tell(LOCK, turn.branch());
    db.tell(JOIN, turn.branch());
    if (writes) {
      db.tell(NEW_PART, turn.before(), turn.branch(), turn.savepoint());
    }
    db.ask(found, READ, this::read, turn.branch(), turn.branch());
  }

  private Found read(ResultSet row) throws SQLException {
    Owner owner =
        new Owner(
            turn.branch(),
            Owner.State.valueOf(row.getString("state").toUpperCase(Locale.ROOT)),
            null,
            row.getInt("steps"),
            false,
            false,
            row.getObject("deadline", OffsetDateTime.class).toInstant(),
            null,
            new Owner.Traits(
                Claimant.TRANSACTION, null, null, List.of(), row.getString("cause"), null));
    return new Found(
        owner,
        row.getObject("now", OffsetDateTime.class).toInstant(),
        row.getObject("last_call", UUID.class),
        new Changed(row.getLong("least_rows"), row.getLong("most_rows")));
  }

  /** Fails if the branch cannot take this step. If it has taken it already, gives its result. */
  @Nullable Changed admit() {
    if (found.isEmpty()) {
      throw new Doomed("its time-out has passed, or it has been rolled back");
    }
    Found it = found.get(0);
    boolean again = turn.call().equals(it.lastCall());
    Verdict objection =
        BranchRules.objection(it.owner(), turn.before() + (again ? 1 : 0), it.now());
    if (objection != null) {
      throw new Doomed(Ruling.on(it.owner(), objection).reason());
    }
    return again ? it.lastResult() : null;
  }

  /** The database's time, once admitted. */
  Instant now() {
    return found.get(0).now();
  }

  UUID branch() {
    return turn.branch();
  }

  /** Queues locks on some patterns. */
  void lock(TableForm table, Collection<Map<String, String>> patterns) {
    patterns.forEach(pattern -> want(table, pattern));
    db.tell(READ_LOCKS, branch(), table.id(), branch(), table.id(), Texts.pairs(patterns));
  }

  /** Notes rows for which it would wait. */
  void want(TableForm table, Map<String, ? extends @Nullable String> pattern) {
    if (wants.size() < MAX_WANTS) {
      Map<String, @Nullable String> placed = new HashMap<>(pattern);
      placed.put("earmark table", Integer.toString(table.id()));
      wants.add(Texts.pairs(placed));
    }
  }

  /** Queues the search for older branches that wait for what it has locked. */
  List<UUID> waiters() {
    List<UUID> waiters = new ArrayList<>();
    db.ask(waiters, WAITERS, row -> row.getObject(1, UUID.class), branch(), writes, wants);
    return waiters;
  }

  /** Queues the end of the parts since its savepoint. */
  void rewind() {
    db.tell(REWIND, turn.savepoint(), turn.branch());
  }

  /** Counts the step, and commits. */
  void finish(Changed result) {
    db.tell(STEP, turn.before() + 1, turn.branch());
    db.tell(RESULT, turn.call(), result.least(), result.most(), turn.branch());
    db.commit();
  }

  /** Says whom it waits for, in a transaction of its own, so that others can see a deadlock. */
  void waitFor(InTheWay obstacle) {
    db.begin();
    db.tell(WAIT, branch(), obstacle.branches(), obstacle.isQueued(), wants, writes);
    db.commit();
  }
}
