package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/**
 * Whether each of the users' rows is within its bounds, and stays so however the open transactions
 * end. It goes by the claims and versions themselves, not by the sums that it cannot yet trust.
 */
record RowCheck(Sql sql, Findings findings) {

  /**
   * A claim that still waits for a batch counts as what its owner's end has made of it. A withheld
   * add may reach its row after every take, so it does not raise the lowest outcome.
   */
  private static final String FAULTS =
      """
      with promise as (
        select key, sum(low) as low, sum(high) as high from (
          select key, case when withheld then 0 else delta end as low, delta as high from earmark.version
          where column_id = %1$s and terminated_at is null
          union all
          select c.key, case when o.state <> 'committed' then -c.held
                             when o.versioning = 'withheld' then least(c.net, 0) else c.net end,
                 case when o.state = 'committed' then c.net else c.incoming end
          from earmark.claim c join earmark.owner o on o.id = c.owner
          where c.column_id = %1$s
            and (o.state = 'committed' or not earmark.is_over(o.state, o.deadline, c.due, now()))) p
        group by key)
      select * from (
        select key, r.stored, r.min, r.max, r.null_bound,
               r.stored + p.low as lowest, r.stored + p.high as highest,
               case when r.key is null then 'ROW_GONE'
                    when r.stored < r.min or r.stored > r.max then 'OUTSIDE_BOUNDS'
                    when p.key is null then null
                    when r.stored is null or r.null_bound is not null then 'NULL_VALUE'
                    when r.stored + p.low < r.min or r.stored + p.high > r.max then 'OVERPROMISED'
               end as kind
        from earmark.rows_%1$s r full join promise p using (key)) judged
      where kind is not null order by key""";

  void run(List<GovernedColumn> columns) {
    for (GovernedColumn column : columns) {
      if (column.readable()) {
        sql.each(FAULTS.formatted(column.id()), row -> report(column.name(), row));
        findings.checked(
            sql.one("select count(*) from earmark.rows_" + column.id(), row -> row.getLong(1)));
      }
    }
  }

  private void report(String column, ResultSet row) throws SQLException {
    Fault.Kind kind = Fault.Kind.valueOf(row.getString("kind"));
    String item = Findings.item(column, row);
    String bounds = "(min %s, max %s)".formatted(row.getString("min"), row.getString("max"));
    switch (kind) {
      case ROW_GONE ->
          findings.fault(
              kind,
              item,
              "Its row is gone, but it has open claims or committed changes on their way.",
              "Insert the row again, with the value that it had.");
      case NULL_VALUE ->
          findings.fault(
              kind,
              item,
              "%s is null, but it has open claims or committed changes on their way."
                  .formatted(
                      row.getString("stored") == null
                          ? "Its value"
                          : "Its bound " + row.getString("null_bound")),
              "Set it by SQL to what it was.");
      case OUTSIDE_BOUNDS ->
          findings.fault(
              kind,
              item,
              "It is %s, outside its bounds %s.".formatted(row.getString("stored"), bounds),
              "Set it by SQL to a value within them.");
      default ->
          findings.fault(
              kind,
              item,
              "It is %s, and what is promised could leave it anywhere from %s to %s %s."
                  .formatted(
                      row.getString("stored"),
                      row.getString("lowest"),
                      row.getString("highest"),
                      bounds),
              "Correct the row by SQL, or end a claim on it. See who holds it: "
                  + Shell.showItem(column, row.getString("key")));
    }
  }
}
