package io.earmark.internal.postgres.admin;

import io.earmark.internal.config.Durations;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;

/** Whether multiversion transactions terminate. */
record MultiversionCheck(Sql sql, Findings findings) {

  /**
   * Two failures only mean waiting: one for a lock, and a first one whose retry is still to come.
   */
  private static final String STUCK =
      """
      select id, failures, failure from earmark.mv_transaction
      where terminated_at is null and failure not like '%lock timeout%'
        and (failures = 1 and retry_at > now() - interval '2s') is not true
      order by ts""";

  private static final String WAITING =
      """
      select count(*) filter (where withheld) as withheld,
             greatest(extract(epoch from now() - min(committed_at) filter (where withheld)), 0)::bigint as age,
             count(*) filter (where not withheld and coalesce(released_at, committed_at) < now() - interval '1 min') as late
      from earmark.mv_transaction where committed_at is not null and terminated_at is null""";

  void run() {
    sql.each(STUCK, this::stuck);
    sql.each(WAITING, this::waiting);
  }

  private void stuck(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.STUCK,
        "transaction " + row.getString("id"),
        "Its committed versions did not reach their tables in %s attempt(s): %s"
            .formatted(row.getInt("failures"), row.getString("failure")),
        "Remove that cause. Run: earmark tx terminate " + row.getString("id"));
  }

  private void waiting(ResultSet row) throws SQLException {
    if (row.getLong("withheld") > 0) {
      findings.note(
          ("%s transaction(s) withhold their termination; the oldest committed %s ago."
                  + " See: earmark tx list --state withheld")
              .formatted(
                  row.getLong("withheld"),
                  Durations.format(Duration.ofSeconds(row.getLong("age")))));
    }
    if (row.getLong("late") > 0) {
      findings.note(
          row.getLong("late")
              + " multiversion transaction(s) have waited over a minute to terminate."
              + " See for whom: earmark tx list --state committed");
    }
  }
}
