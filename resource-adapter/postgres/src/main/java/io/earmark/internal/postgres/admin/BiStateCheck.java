package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Whether decisions reach the bi-state tables. */
record BiStateCheck(Sql sql, Findings findings) {

  /**
   * A wait for a lock is never recorded as a failure. After a rollback there is no owner to name.
   */
  private static final String STUCK =
      """
      select earmark.table_name(t.relation) as name, t.failures, t.failure,
             (select b.owner from earmark.bi_transaction b
              where b.committed and exists (select from earmark.bi_version where table_id = t.id and parts && b.parts)
              order by b.number limit 1) as owner
      from earmark.bi_table t
      where t.bi_state and t.failure is not null and earmark.table_name(t.relation) is not null order by 1""";

  void run() {
    sql.each(STUCK, this::stuck);
  }

  private void stuck(ResultSet row) throws SQLException {
    String table = row.getString("name");
    String owner = row.getString("owner");
    findings.fault(
        Fault.Kind.STUCK,
        table,
        "Its decided rows were not terminated in %s attempt(s): %s"
            .formatted(row.getInt("failures"), row.getString("failure")),
        "Remove that cause. Run: earmark "
            + (owner == null
                ? "table add " + Shell.word(table) + " --bi-state"
                : "tx terminate " + owner));
  }
}
