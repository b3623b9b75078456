package io.earmark.internal.postgres.admin;

import io.earmark.internal.config.Durations;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;

/**
 * Whether committed changes reach their rows, and which transactions and events wait for someone.
 */
record ProgressCheck(Sql sql, Findings findings) {

  /**
   * Two failures only mean waiting: one for a lock, and a first one whose retry is still to come,
   * since items fail together and only then go alone.
   */
  private static final String STUCK =
      """
      select earmark.current_name(g) as name, i.key, i.pending - i.uncleared as pending,
             i.unterminated, i.failures, i.failure, v.owner
      from earmark.item i join earmark.governed_column g on g.id = i.column_id,
      lateral (select owner from earmark.version
               where column_id = i.column_id and key = i.key and terminated_at is null and not withheld
               order by id limit 1) v
      where i.failure is not null and i.failure <> 'lock timeout'
        and (i.failures = 1 and i.retry_at > now() - interval '2s') is not true
      order by i.column_id, i.key""";

  private static final String WAITING =
      """
      select count(*) filter (where state = 'prepared') as prepared,
             count(*) filter (where heuristic) as forced,
             extract(epoch from now() - min(started_at) filter (where state = 'prepared'))::bigint as age,
             (select count(*) from earmark.version
              where terminated_at is null and not withheld and committed_at < now() - interval '1 min'
                and not exists (select from earmark.mv_transaction
                                where owner = version.owner and terminated_at > now() - interval '1 min')) as late,
             (select count(*) from earmark.event where state = 'parked') as parked
      from earmark.owner where kind = 'transaction'""";

  void run() {
    sql.each(STUCK, this::stuck);
    sql.each(WAITING, this::waiting);
  }

  private void stuck(ResultSet row) throws SQLException {
    findings.fault(
        Fault.Kind.STUCK,
        Findings.item(row.getString("name"), row),
        "%s committed change(s), %s in all, did not reach the row in %s attempt(s): %s"
            .formatted(
                row.getInt("unterminated"),
                row.getString("pending"),
                row.getInt("failures"),
                row.getString("failure")),
        "Remove that cause. Run: earmark tx terminate " + row.getString("owner"));
  }

  private void waiting(ResultSet row) throws SQLException {
    if (row.getLong("prepared") > 0) {
      findings.note(
          ("%s transaction(s) are in doubt until their manager decides; the oldest began %s ago."
                  + " See: earmark tx list --state prepared")
              .formatted(
                  row.getLong("prepared"),
                  Durations.format(Duration.ofSeconds(Math.max(row.getLong("age"), 0)))));
    }
    if (row.getLong("forced") > 0) {
      findings.note(
          row.getLong("forced")
              + " transaction(s) have a forced (heuristic) outcome that is not yet forgotten."
              + " See: earmark tx list");
    }
    if (row.getLong("parked") > 0) {
      findings.note(
          row.getLong("parked")
              + " event(s) are parked, since their subscriber kept failing."
              + " See: earmark outbox list --state parked");
    }
    if (row.getLong("late") > 0) {
      findings.note(
          row.getLong("late")
              + " committed change(s) have waited over a minute for their rows."
              + " See: earmark tx list --state committed");
    }
  }
}
