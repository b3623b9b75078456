package io.earmark.internal.postgres.admin;

import java.sql.ResultSet;
import java.sql.SQLException;

/** Whether each quota and lease has both its terms and its owner, and all that it has is owned. */
record PromiseCheck(Sql sql, Findings findings) {

  private static final String OWNERLESS =
      """
      select h.id, coalesce(p.kind, 'lease') as kind, p.id is not null and p.ended_at is null as in_force,
             h.claims, h.last_number
      from (select id, count(number) as claims, coalesce(max(number), 0) as last_number from (
              select id, null::integer as number from earmark.promise where ended_at is null
              union all select owner, number from earmark.claim where number > 0
              union all select owner, number from earmark.row_claim) parts
            group by id) h
      left join earmark.promise p using (id)
      where not exists (select from earmark.owner where id = h.id) order by h.id""";

  private static final String REVIVE =
      "insert into earmark.owner (id, kind, state, steps, has_ids, heuristic, deadline, due)"
          + " select id, kind, 'active', %2$s, true, false, expires_at, now()"
          + " from earmark.promise where id = '%1$s'";

  private static final String BURY =
      "insert into earmark.owner (id, kind, state, steps, has_ids, heuristic, deadline, due, ended_at)"
          + " values ('%1$s', '%3$s', 'closed', %2$s, true, false, now(), now(), now()); ";

  private static final String CLOSE =
      "update earmark.owner set state = 'closed', deadline = now(), due = now(), ended_at = now()"
          + " where id = '%1$s'; ";

  private static final String FREE = "update earmark.claim set due = 'epoch' where owner = '%1$s'";

  private static final String WITHOUT_TERMS =
      """
      select o.id, o.kind, p.state from earmark.owner o left join earmark.promise p using (id)
      where o.kind <> 'transaction' and o.state in ('active', 'prepared')
        and (p.id is null or p.ended_at is not null)
      order by o.id""";

  private static final String STRAY_VALUES =
      """
      select concat_ws('.', coalesce(earmark.table_name(t.relation), t.name), quote_ident(v.column_name)) as name,
             v.key, v.owner, v.number, quote_nullable(v.original) as original,
             format('delete from earmark.temporary_value where table_id = %s and key = %L and column_name = %L',
                    v.table_id, v.key, v.column_name) as repair
      from earmark.temporary_value v left join earmark.guarded_table t on t.id = v.table_id
      where not exists (select from earmark.row_claim r where r.owner = v.owner and r.number = v.number)
      order by 1, 2""";

  void run() {
    sql.each(OWNERLESS, this::ownerless);
    sql.each(WITHOUT_TERMS, this::withoutTerms);
    sql.each(STRAY_VALUES, this::strayValue);
  }

  private void ownerless(ResultSet row) throws SQLException {
    Object[] facts = {row.getString("id"), row.getInt("last_number"), row.getString("kind")};
    boolean inForce = row.getBoolean("in_force");
    findings.fault(
        Fault.Kind.NO_OWNER,
        subject(row),
        "It %s %s claim(s), but no row in earmark.owner, so nothing would ever end %s."
            .formatted(
                inForce ? "is in force with" : "has ended and still has",
                row.getLong("claims"),
                inForce ? "it" : "them"),
        "Give it that row. In SQL: " + (inForce ? REVIVE : BURY + FREE).formatted(facts));
  }

  private void withoutTerms(ResultSet row) throws SQLException {
    String state = row.getString("state");
    findings.fault(
        Fault.Kind.NO_PROMISE,
        subject(row),
        "Its claims count, but earmark.promise %s, so nobody can use or end them."
            .formatted(state == null ? "has no row for it" : "has it as " + state),
        "End it. In SQL: " + (CLOSE + FREE).formatted(row.getString("id")));
  }

  private void strayValue(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.NO_RESERVATION,
        Findings.item(row.getString("name"), row),
        "It has a temporary value from reservation %s.%s, which has no record, so it would stay."
            .formatted(row.getString("owner"), row.getInt("number")),
        "Set the cell back to %s, and then drop the note of it. In SQL: %s"
            .formatted(row.getString("original"), row.getString("repair")));
  }

  private static String subject(ResultSet row) throws SQLException {
    return row.getString("kind") + " " + row.getString("id");
  }
}
