package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Pipeline.array;

import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.store.Versions;
import java.util.Collection;
import java.util.List;

/** The part of a batch's writes that concerns multiversion and bi-state transactions. */
record VersionSave(Pipeline pipeline, Versions.Changed changes) {
  private static final String PARTIES =
      """
      insert into earmark.mv_transaction (id, owner, steps, withheld, waits_for)
      select * from unnest(?::uuid[], ?::uuid[], ?::integer[], ?::boolean[], ?::uuid[])
      on conflict (id) do update
      set owner = excluded.owner, steps = excluded.steps, withheld = excluded.withheld, waits_for = excluded.waits_for""";

  private static final String LOCKS =
      """
      insert into earmark.mv_lock (tx, step, table_id, key, writes, op, image, refs, place)
      select tx, step, -column_id, key, writes, op, jsonb_object(image::text[]), refs, place
      from unnest(?::uuid[], ?::integer[], ?::integer[], ?::text[], ?::boolean[], ?::text[], ?::text[], ?::integer[])
        with ordinality l (tx, step, column_id, key, writes, op, image, refs, place)""";

  /** The write is what a guard with an older snapshot fails on. */
  private static final String ITEMS =
      """
      insert into earmark.item (column_id, key, orphan) select * from unnest(?::integer[], ?::text[], ?::boolean[])
      on conflict (column_id, key) do update set orphan = excluded.orphan""";

  private static final String REWIND =
      "update earmark.mv_lock set writes = false, op = null, image = null, refs = 0 where tx = ?::uuid and step > ?::integer";

  private static final String COMMIT =
      "update earmark.mv_transaction set committed_at = now(), waits_for = null where owner = any (?::uuid[]) and committed_at is null";

  private static final String DECIDE =
      "update earmark.bi_transaction set committed = true where owner = any (?::uuid[])";

  private static final String DROP = "select earmark.mv_forget(?::uuid[])";

  /** As {@link Save#TRIGGER_TIME}, and enough for the largest transaction that is due. */
  private static final String TIME =
      """
      select set_config('statement_timeout', (2000 + coalesce(max(steps), 0) * 3 / 2)::text, true) from earmark.mv_transaction
      where terminated_at is null and not withheld and committed_at is not null""";

  private static final String TERMINATE = "select earmark.mv_terminate()";

  /** Adds the statements. The reader learns whether a termination is left for the sweeper. */
  void add(Transactions transactions, Pipeline.RowReader owed) {
    Collection<Party> parties = changes.parties.values();
    if (!parties.isEmpty()) {
      pipeline.add(
          PARTIES,
          array(parties, Party::id),
          array(parties, Party::owner),
          array(parties, Party::steps),
          array(parties, Party::withheld),
          array(parties, Party::waitsFor));
    }
    if (!changes.locks.isEmpty()) {
      locks(changes.locks);
      pipeline.add(ITEMS, Pipeline.items(changes.items.keySet(), array(changes.items.values())));
    }
    changes.rewound.forEach((party, step) -> pipeline.add(REWIND, party, step));
    if (!changes.committed.isEmpty()) {
      pipeline.add(COMMIT, array(changes.committed)).add(DECIDE, array(changes.committed));
    }
    if (!changes.dropped.isEmpty()) {
      pipeline.add(DROP, array(changes.dropped));
    }
    if (changes.terminates()) {
      pipeline.query(TIME, row -> {}).query(TERMINATE, owed).add(transactions.statementTimeout());
    }
  }

  private void locks(List<Lock> locks) {
    pipeline.add(
        LOCKS,
        array(locks, lock -> lock.by().id()),
        array(locks, Lock::step),
        array(locks, lock -> lock.item().column()),
        array(locks, lock -> lock.item().key()),
        array(locks, Lock::writes),
        array(locks, lock -> lock.op() == null ? null : Rows.word(lock.op())),
        array(locks, lock -> ImageRows.pairs(lock.image())),
        array(locks, Lock::refs));
  }
}
