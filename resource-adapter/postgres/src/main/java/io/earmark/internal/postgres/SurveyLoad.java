package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.internal.row.Compatibility;
import io.earmark.internal.row.Extent;
import io.earmark.internal.row.RowClaim;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.store.Claim;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Survey;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Locks what new reservations of cells and rows would cover, and finds the claims that are there.
 */
final class SurveyLoad {
  private static final String TABLES =
      """
      select id, earmark.lock_table(id, for_slot) as obstacle
      from unnest(?::integer[], ?::boolean[]) w (id, for_slot)""";

  /** A row for each question. A cell has no predicate, and a slot no key. */
  private static final String ASKED =
      """
      unnest(?::integer[], ?::uuid[], ?::text[], ?::text[], ?::text[], ?::text[], ?::text[])
        with ordinality q (guarded, lease, kind, key, column_name, changing, predicate, n)""";

  private static final String CELLS =
      """
      select q.n, c.* from %s, earmark.lock_cell(q.guarded, q.key, q.column_name, q.kind) c
      where q.key is not null"""
          .formatted(ASKED);

  /** The questions, each with the kind of the lease's own slot that it would extend to its row. */
  private static final String REACHING =
      """
      with asked as materialized (select * from %s),
      slots as materialized (select * from asked where key is null),
      q as materialized (
        select a.*, case when a.key is not null and a.kind <> 'value-use' then
          earmark.own_reach(a.guarded, a.lease, a.key, a.changing::text[], s.kinds, s.predicates) end as reach
        from asked a, lateral (select array_agg(kind) as kinds, array_agg(predicate) as predicates
                               from slots where lease = a.lease and guarded = a.guarded) s)"""
          .formatted(ASKED);

  /**
   * The lease's own if it could be the same or has an undo owed; another's if it could conflict.
   */
  private static final String MATTERS =
      """
      case when c.owner <> q.lease
           then c.kind in ('value-change', 'slot') or q.kind in ('value-change', 'slot') and c.kind <> 'value-use'
           when c.cancelled
           then (select true from earmark.temporary_value where owner = c.owner and number = c.number limit 1)
           else c.kind = q.kind end""";

  private static final String ROW_CLAIMS =
      """
      %1$s
      select q.n, found.crossed, (found.claim).*, (found.claim).showing[1] as shown_in, (found.claim).showing[2] as shown,
             case when (found.claim).key is not null then earmark.target(found.claim) end as target
      from q, lateral (
        (select c as claim, false as crossed
         from earmark.claims_on_cell((select relation from earmark.guarded_table where id = q.guarded),
                                     q.key, q.column_name, q.changing::text[]) c
         where q.key is not null and %2$s limit %3$d)
        union all
        select c, true from earmark.claims_crossed(q.guarded, q.lease, q.key, q.kind, q.changing::text[], q.reach) c
        where q.key is not null
        union all
        select c, false from earmark.claims_under(q.guarded, q.predicate::text[]) c where q.key is null and %2$s) found"""
          .formatted(REACHING, MATTERS, Survey.MAX_CLAIMS);

  /**
   * A shared reservation minds only quotas and leases. An exclusive one minds holds too, but not
   * those of open transactions that use its lease.
   */
  private static final String CLAIMS =
      """
      %1$s
      select q.n, e.exclusive, c.* from q, lateral (
        select column_name, kind in ('value-change', 'slot') as exclusive
        from (values (q.kind, q.column_name), (q.reach, null)) v (kind, column_name)
        where kind <> 'value-use' offset 0) e, lateral (
        select i.name, i.unterminated, k.*
        from earmark.items_under(q.guarded, q.key, e.column_name, q.predicate::text[]) i
        left join lateral (
          select * from earmark.claim h where column_id = i.column_id and key = i.key collate "C" and due is not null
            and owner <> q.lease and (number > 0 or e.exclusive)
            and (select state = 'committed' or state in ('active', 'prepared') and (q.lease = any (sources)) is not true
                 from earmark.owner where id = h.owner) is not false offset 0) k on true
        where k.owner is not null or i.unterminated > 0 and e.exclusive
        limit %2$d) c"""
          .formatted(REACHING, Survey.MAX_CLAIMS);

  /** A holder's open transaction has a lock on the claim that it wrote under. */
  private static final String PROBE =
      """
      select w.*, (select true from earmark.temporary_value where owner = w.owner and number = w.number limit 1) as temporary,
             (select false from earmark.row_claim where owner = w.owner and number = w.number for update skip locked) is null as in_use
      from unnest(?::uuid[], ?::integer[]) w (owner, number)""";

  /** What has been found for one question so far. */
  private static final class Finding {
    final Survey.Question question;
    final List<RowClaim> rowClaims = new ArrayList<>();
    final Set<ReservationId> crossed = new HashSet<>();
    final Map<ReservationId, Reservation.Temporary> shown = new HashMap<>();
    final Map<Claim.Id, String> claims = new LinkedHashMap<>();
    Survey.@Nullable Obstacle obstacle;
    @Nullable String value;

    Finding(Survey.Question question) {
      this.question = question;
    }

    RowWish wish() {
      return question.wish();
    }
  }

  private final List<Finding> findings;

  SurveyLoad(Set<Survey.Question> questions) {
    this.findings = questions.stream().map(Finding::new).toList();
  }

  /** A slot may wait here, so this comes before the batch locks any item. */
  void lockTables(Pipeline pipeline) {
    Map<Integer, Boolean> tables = new TreeMap<>();
    for (Finding finding : findings) {
      tables.merge(
          finding.wish().table().id(),
          finding.wish().scope() instanceof Extent.Matching,
          Boolean::logicalOr);
    }
    if (!tables.isEmpty()) {
      pipeline.query(
          TABLES, this::table, Pipeline.array(tables.keySet()), Pipeline.array(tables.values()));
    }
  }

  private void table(ResultSet row) throws SQLException {
    for (Finding finding : findings) {
      if (finding.wish().table().id() == row.getInt("id")) {
        finding.obstacle = obstacle(row);
      }
    }
  }

  void run(Connection connection, Snapshot snapshot, OwnerLoad owners) throws SQLException {
    List<Finding> open = findings.stream().filter(finding -> finding.obstacle == null).toList();
    if (!open.isEmpty()) {
      Object[] asked = asked(open);
      new Pipeline()
          .query(CELLS, row -> cell(open.get(row.getInt("n") - 1), row), asked)
          .query(ROW_CLAIMS, row -> rowClaim(open.get(row.getInt("n") - 1), row), asked)
          .query(CLAIMS, row -> claim(open.get(row.getInt("n") - 1), row, owners), asked)
          .run(connection);
      probe(connection, open);
    }
    for (Finding found : findings) {
      snapshot
          .around()
          .surveys()
          .put(
              found.question,
              new Survey(
                  found.obstacle,
                  found.value,
                  found.rowClaims,
                  found.crossed,
                  found.shown,
                  found.claims));
    }
  }

  private static Object[] asked(List<Finding> open) {
    return new Object[] {
      Pipeline.array(open, one -> one.wish().table().id()),
      Pipeline.array(open, one -> one.question.lease()),
      Pipeline.array(open, one -> one.wish().kind().label()),
      Pipeline.array(open, one -> PromiseRows.key(one.wish())),
      Pipeline.array(open, one -> PromiseRows.column(one.wish())),
      Pipeline.array(open, one -> Pipeline.array(one.question.changing())),
      Pipeline.array(open, one -> PromiseRows.predicate(one.wish()))
    };
  }

  private static void cell(Finding finding, ResultSet row) throws SQLException {
    finding.obstacle = obstacle(row);
    finding.value = row.getString("value");
  }

  private static void rowClaim(Finding finding, ResultSet row) throws SQLException {
    if (finding.rowClaims.size() < Survey.MAX_CLAIMS) {
      RowClaim claim =
          PromiseRows.rowClaim(
              row, Objects.toString(row.getString("target"), finding.wish().table().name()));
      Extent wanted = finding.wish().scope();
      boolean own = claim.id().promise().equals(finding.question.lease()) && !claim.cancelled();
      if (own ? claim.scope().sameAs(wanted) : claim.scope().mayOverlap(wanted)) {
        finding.rowClaims.add(claim);
      }
      if (row.getBoolean("crossed")) {
        finding.crossed.add(claim.id());
      }
      String column = row.getString("shown_in");
      if (own && column != null) {
        finding.shown.put(claim.id(), new Reservation.Temporary(column, row.getString("shown")));
      }
    }
  }

  private static void claim(Finding finding, ResultSet row, OwnerLoad owners) throws SQLException {
    if (row.getString("owner") != null) {
      finding.claims.put(owners.claim(row), row.getString("name"));
    }
    if (finding.obstacle == null && row.getInt("unterminated") > 0 && row.getBoolean("exclusive")) {
      finding.obstacle = Survey.Obstacle.UNTERMINATED;
    }
  }

  private static void probe(Connection connection, List<Finding> open) throws SQLException {
    Map<ReservationId, RowClaim> exclusive = new HashMap<>();
    open.stream()
        .flatMap(finding -> finding.rowClaims.stream())
        .filter(claim -> Compatibility.exclusive(claim.kind()))
        .forEach(claim -> exclusive.put(claim.id(), claim));
    if (exclusive.isEmpty()) {
      return;
    }
    Pipeline.RowReader reader =
        row -> {
          RowClaim claim = requireNonNull(exclusive.get(PromiseRows.id(row)));
          exclusive.put(
              claim.id(), claim.found(row.getBoolean("temporary"), row.getBoolean("in_use")));
        };
    new Pipeline().query(PROBE, reader, PromiseRows.ids(exclusive.keySet())).run(connection);
    open.forEach(
        finding ->
            finding.rowClaims.replaceAll(claim -> exclusive.getOrDefault(claim.id(), claim)));
  }

  private static Survey.@Nullable Obstacle obstacle(ResultSet row) throws SQLException {
    String obstacle = row.getString("obstacle");
    return obstacle == null ? null : Rows.constant(Survey.Obstacle.class, obstacle);
  }
}
