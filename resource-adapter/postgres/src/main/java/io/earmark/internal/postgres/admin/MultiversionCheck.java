package io.earmark.internal.postgres.admin;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.config.Durations;
import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;

/** Whether multiversion tables are still fit and guarded, and their transactions terminate. */
record MultiversionCheck(Sql sql, Findings findings) {

  private static final String TRIGGERS =
      """
      select earmark.table_name(relation) as table_name, trigger_name, state
      from earmark.mv_guard_state where table_id = ? and state <> 'on' order by 1, 2""";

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

  void run(List<Tables.Entry> tables) {
    tables.forEach(this::table);
    sql.each(STUCK, this::stuck);
    sql.each(WAITING, this::waiting);
  }

  private void table(Tables.Entry table) {
    String word = Shell.word(table.name());
    if (table.dropped()) {
      findings.fault(
          Fault.Kind.TABLE_DROPPED,
          table.name(),
          "It was multiversion, and has been dropped.",
          "Run: earmark table remove " + word);
      return;
    }
    String repair = "Run: earmark table add " + word + " --multiversion";
    if (!table.readable()) {
      findings.fault(
          Fault.Kind.OBJECT_DROPPED,
          table.name(),
          "Someone has dropped a function that it needs to be multiversion.",
          repair);
    }
    fitness(table);
    sql.each(TRIGGERS, row -> trigger(table, repair, row), table.id());
  }

  /** The rule answers with an error, which the snapshot survives only behind a savepoint. */
  private void fitness(Tables.Entry table) {
    sql.execute("savepoint fitness");
    try {
      sql.execute(
          "select earmark.mv_require_fit(relation) from earmark.mv_table where id = ?", table.id());
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.CANNOT_GOVERN) {
        throw e;
      }
      sql.execute("rollback to fitness");
      findings.fault(
          Fault.Kind.UNFIT,
          table.name(),
          e.reason(),
          "Its rows cannot be written through Earmark until you undo that. Or run: earmark table remove "
              + Shell.word(table.name()));
    }
    sql.execute("release fitness");
  }

  private void trigger(Tables.Entry table, String repair, ResultSet row) throws SQLException {
    boolean off = row.getString("state").equals("off");
    findings.fault(
        off ? Fault.Kind.GUARD_OFF : Fault.Kind.GUARD_MISSING,
        table.name(),
        "Trigger %s on %s is %s, so plain SQL can break a lock or a committed version."
            .formatted(
                row.getString("trigger_name"),
                row.getString("table_name"),
                off ? "switched off" : row.getString("state")),
        repair);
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
