package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Pipeline.array;
import static java.util.Objects.requireNonNull;

import io.earmark.Standing;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.row.Extent;
import io.earmark.internal.store.Changes;
import io.earmark.internal.store.Notice;
import io.earmark.internal.store.Placement;
import java.util.Collection;
import java.util.List;

/** The part of a batch's writes that concerns quotas, leases and reservations of cells and rows. */
record PromiseSave(Pipeline pipeline, Changes changes) {
  private static final String PROMISES =
      """
      insert into earmark.promise (id, kind, holder, principal, groups, account, granted_at, expires_at,
                                   fleeting, used_by, state, ended_at, ended_by, reason)
      select id, kind, holder, principal, groups::text[], account, granted_at, expires_at,
             fleeting, used_by, state, ended_at, ended_by, reason
      from unnest(?::uuid[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[], ?::timestamptz[], ?::timestamptz[],
                  ?::boolean[], ?::uuid[], ?::text[], ?::timestamptz[], ?::text[], ?::text[])
           p (id, kind, holder, principal, groups, account, granted_at, expires_at,
              fleeting, used_by, state, ended_at, ended_by, reason)
      on conflict (id) do update
      set expires_at = excluded.expires_at, used_by = excluded.used_by, state = excluded.state,
          ended_at = excluded.ended_at, ended_by = excluded.ended_by, reason = excluded.reason""";

  private static final String ROW_CLAIMS =
      """
      insert into earmark.row_claim (owner, number, table_id, kind, key, column_name, value, condition,
                                     predicate, anchor, anchored)
      select owner, number, table_id, kind, key, column_name, value, condition,
             predicate::text[], a.anchor, case when key is null then array(select jsonb_object_keys(a.anchor)) end
      from unnest(?::uuid[], ?::integer[], ?::integer[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[])
           c (owner, number, table_id, kind, key, column_name, value, condition, predicate),
           lateral (select case when key is null then earmark.anchor(predicate::text[]) end as anchor offset 0) a""";

  private static final String LAPSES = "insert into earmark.lapse select unnest(?::uuid[])";

  private static final String GATES = "select earmark.close_gates(?::integer[], ?::text[])";

  private static final String TEMPORARY_VALUES =
      """
      select earmark.set_temporary_value(owner, number, column_name, value)
      from unnest(?::uuid[], ?::integer[], ?::text[], ?::text[]) t (owner, number, column_name, value)""";

  private static final String CANCEL =
      """
      update earmark.row_claim set cancelled = true where ctid = any (array(
        select c.ctid from unnest(?::uuid[], ?::integer[]) w (owner, number),
          lateral (select ctid from earmark.row_claim where owner = w.owner and number = w.number offset 0) c))""";

  private static final String CLEAR = "select earmark.clear_row_claims(?::uuid[], ?::boolean[])";

  private static final String EVENTS =
      "select earmark.publish(?::text[], ?::text[], ?::uuid[], ?::text[], ?::timestamptz[], ?::text[], ?::text[])";

  /** Adds the quotas and leases themselves, which come before their claims. */
  void addTerms() {
    if (!changes.promises.isEmpty()) {
      promises(changes.promises.values());
    }
  }

  /** Adds all else. The reader learns whether ended reservations remain to be cleared. */
  void addRest(Transactions transactions, Pipeline.RowReader cleared) {
    if (!changes.condemned.isEmpty()) {
      pipeline.add(LAPSES, array(changes.condemned));
    }
    if (!changes.cancelled.isEmpty()) {
      pipeline.add(CANCEL, PromiseRows.ids(changes.cancelled));
    }
    if (!changes.placements.isEmpty()) {
      placements(changes.placements);
      temporaryValues(
          changes.placements.stream().filter(one -> one.wish().temporary() != null).toList(),
          transactions);
    }
    if (!changes.clearances.isEmpty()) {
      pipeline
          .add(Save.TRIGGER_TIME)
          .query(
              CLEAR,
              cleared,
              array(changes.clearances.keySet()),
              array(changes.clearances.values()))
          .add(transactions.statementTimeout());
    }
    if (!changes.notices.isEmpty()) {
      notices(changes.notices);
    }
  }

  private void promises(Collection<PromiseRecord> promises) {
    List<Standing> standings = promises.stream().map(PromiseRecord::standing).toList();
    pipeline.add(
        PROMISES,
        array(promises, PromiseRecord::id),
        array(promises, promise -> promise.kind().label()),
        array(promises, PromiseRecord::holder),
        array(promises, promise -> promise.identity().principal()),
        array(promises, promise -> array(promise.identity().groups())),
        array(promises, PromiseRecord::account),
        array(promises, PromiseRecord::grantedAt),
        array(promises, PromiseRecord::expiresAt),
        array(promises, PromiseRecord::fleeting),
        array(promises, PromiseRecord::usedBy),
        array(standings, standing -> Rows.word(standing.state())),
        array(standings, Standing::endedAt),
        array(standings, Standing::endedBy),
        array(standings, Standing::reason));
  }

  private void placements(List<Placement> placed) {
    String tables = array(placed, one -> one.wish().table().id());
    String keys = array(placed, one -> PromiseRows.key(one.wish()));
    pipeline
        .add(
            ROW_CLAIMS,
            array(placed, one -> one.id().promise()),
            array(placed, one -> one.id().number()),
            tables,
            array(placed, one -> one.wish().kind().label()),
            keys,
            array(placed, one -> PromiseRows.column(one.wish())),
            array(placed, Placement::value),
            array(
                placed,
                one -> one.wish().scope() instanceof Extent.Matching rows ? rows.text() : null),
            array(placed, one -> PromiseRows.predicate(one.wish())))
        .add(GATES, tables, keys);
  }

  private void temporaryValues(List<Placement> placed, Transactions transactions) {
    if (!placed.isEmpty()) {
      pipeline
          .add(Save.TRIGGER_TIME)
          .add(
              TEMPORARY_VALUES,
              array(placed, one -> one.id().promise()),
              array(placed, one -> one.id().number()),
              array(placed, one -> requireNonNull(one.wish().temporary()).column()),
              array(placed, one -> requireNonNull(one.wish().temporary()).value()))
          .add(transactions.statementTimeout());
    }
  }

  private void notices(List<Notice> notices) {
    pipeline.add(
        EVENTS,
        array(notices, notice -> Rows.word(notice.type())),
        array(notices, notice -> notice.claimant().label()),
        array(notices, Notice::subject),
        array(notices, Notice::holder),
        array(notices, Notice::at),
        array(notices, Notice::by),
        array(notices, Notice::reason));
  }
}
