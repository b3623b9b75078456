package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** Whether each reservation of a cell or of rows can still be kept, and each ended one undone. */
record ReservationCheck(Sql sql, Findings findings) {

  private static final String IN_FORCE =
      """
      select r.*, r.owner || '.' || r.number as id, t.relation,
             concat_ws('.', earmark.table_name(t.relation), quote_ident(r.column_name)) as name
      from earmark.row_claim r join earmark.owner o on o.id = r.owner
      join earmark.guarded_table t on t.id = r.table_id
      where not r.cancelled and not earmark.has_ended(o)""";

  /**
   * The holders of one cell go together only if all have escrow, or all share it. Slots are left
   * out, since a row may rightly move into one. A cell that many quotas hold is read only if it is
   * also reserved.
   */
  private static final String CONFLICTS =
      """
      with cell as (select * from (%s) r where key is not null and kind <> 'value-use'),
      claim as (
        select relation, name, key, owner, id, kind from cell
        union all
        select r.relation, r.name, r.key, c.owner, c.owner || '.' || c.number, 'escrow'
        from (select distinct relation, name, key, column_name from cell) r
        join earmark.governed_column g on g.relation = r.relation and earmark.column_now(g) = r.column_name
        join earmark.claim c on c.column_id = g.id and c.key = r.key
        join earmark.owner o on o.id = c.owner and o.kind <> 'transaction'
        where not earmark.is_over(o.state, o.deadline, c.due, now()))
      select name, key, count(*) as claims,
             array_to_string((array_agg(kind || ' ' || id order by kind desc, id))[:3], ', ') as first
      from claim group by name, key
      having count(distinct owner) > 1 and (count(distinct kind) > 1 or bool_or(kind = 'value-change'))
      order by name, key"""
          .formatted(IN_FORCE);

  private static final String COLUMNS_GONE =
      """
      select * from (%s) r
      where table_id = ? and column_name is not null and not exists (
        select from pg_attribute where attrelid = r.relation and attname = r.column_name and not attisdropped)
      order by name, key, id"""
          .formatted(IN_FORCE);

  private static final String ROWS_GONE =
      """
      select * from (%s) r
      where table_id = ? and key is not null
        and not exists (select from earmark.table_%%s u where u.key = r.key)
      order by name, key, id"""
          .formatted(IN_FORCE);

  private static final String NOT_UNDONE =
      """
      select r.owner || '.' || r.number as id, coalesce(earmark.table_name(t.relation), t.name) as name, r.failure,
             r.owner, exists (select from earmark.promise where id = r.owner and ended_at is not null) as ended
      from earmark.row_claim r join earmark.guarded_table t on t.id = r.table_id
      where r.failure is not null
        and exists (select from earmark.temporary_value v where v.owner = r.owner and v.number = r.number)
      order by 2, 1""";

  private static final String OWED =
      """
      select distinct r.owner from earmark.temporary_value v join earmark.row_claim r using (owner, number)
      join earmark.owner o on o.id = r.owner
      where r.failure is null and earmark.has_ended(o) order by 1 limit %d"""
          .formatted(Findings.MAX_OF_A_KIND);

  void run(List<Tables.Entry> tables) {
    sql.each(CONFLICTS, this::conflict);
    for (Tables.Entry table : tables) {
      if (table.readable() && table.reservations() > 0) {
        sql.each(COLUMNS_GONE, this::columnGone, table.id());
        sql.each(ROWS_GONE.formatted(table.id()), this::rowGone, table.id());
      }
    }
    sql.each(NOT_UNDONE, this::notUndone);
    sql.each(
        OWED,
        row ->
            findings.note(
                "A lease has ended, and no server has undone its temporary values yet. Run: earmark lease release "
                    + row.getString("owner")));
  }

  private void conflict(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.CONFLICT,
        Findings.item(row.getString("name"), row),
        "It has %s claims that cannot all be kept, among them %s."
            .formatted(row.getLong("claims"), row.getString("first")),
        "Cancel one side. See them: earmark reservation list --on %s --key=%s"
            .formatted(Shell.word(row.getString("name")), Shell.word(row.getString("key"))));
  }

  private void columnGone(ResultSet row) throws SQLException {
    gone(
        Fault.Kind.COLUMN_GONE, row, "column has been renamed or dropped", "Give it its name back");
  }

  private void rowGone(ResultSet row) throws SQLException {
    gone(Fault.Kind.ROW_GONE, row, "row is gone", "Insert the row again");
  }

  private void gone(Fault.Kind kind, ResultSet row, String what, String repair)
      throws SQLException {
    String id = row.getString("id");
    findings.fault(
        kind,
        Findings.item(row.getString("name"), row),
        "Its %s, but the %s reservation %s is in force.".formatted(what, row.getString("kind"), id),
        repair + ", or give up the reservation. Run: earmark reservation cancel " + id);
  }

  private void notUndone(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.NOT_UNDONE,
        "reservation " + row.getString("id"),
        "It has ended, but its temporary value is still in %s: %s"
            .formatted(row.getString("name"), row.getString("failure")),
        "Remove that cause. A running server then tries again."
            + (row.getBoolean("ended")
                ? " So does this. Run: earmark lease release " + row.getString("owner")
                : ""));
  }
}
