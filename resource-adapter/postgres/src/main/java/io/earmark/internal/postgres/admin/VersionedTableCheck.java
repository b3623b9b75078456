package io.earmark.internal.postgres.admin;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** Whether multiversion and bi-state tables are still there, fit and guarded. */
record VersionedTableCheck(Sql sql, Findings findings) {

  private static final String TRIGGERS =
      """
      select earmark.table_name(relation) as table_name, trigger_name, state
      from earmark.%s where table_id = ? and state <> 'on' order by 1, 2""";

  private static final String MULTIVERSION_FIT =
      "select earmark.mv_require_fit(relation) from earmark.mv_table where id = ?";

  private static final String BI_STATE_FIT =
      """
      select earmark.fail(209, '%s', why) from earmark.bi_table, earmark.bi_unfit(relation) why
      where id = ? and why is not null""";

  void run(List<Tables.Entry> tables) {
    tables.forEach(this::table);
  }

  private void table(Tables.Entry table) {
    String word = Shell.word(table.name());
    String kind = table.kind().word();
    if (table.dropped()) {
      findings.fault(
          Fault.Kind.TABLE_DROPPED,
          table.name(),
          "It was " + kind + ", and has been dropped.",
          "Run: earmark table remove " + word);
      return;
    }
    String repair = "Run: earmark table add " + word + " --" + kind;
    if (!table.readable()) {
      findings.fault(
          Fault.Kind.OBJECT_DROPPED,
          table.name(),
          "Someone has dropped a function that it needs to be " + kind + ".",
          repair);
    }
    boolean biState = table.kind() == Tables.Kind.BI_STATE;
    fitness(table, biState ? BI_STATE_FIT : MULTIVERSION_FIT);
    sql.each(
        TRIGGERS.formatted(biState ? "bi_guard_state" : "mv_guard_state"),
        row -> trigger(table, repair, row),
        table.id());
  }

  /** The rule answers with an error, which the snapshot survives only behind a savepoint. */
  private void fitness(Tables.Entry table, String rule) {
    sql.execute("savepoint fitness");
    try {
      sql.execute(rule, table.id());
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
        "Trigger %s on %s is %s, so plain SQL can break a lock or a version."
            .formatted(
                row.getString("trigger_name"),
                row.getString("table_name"),
                off ? "switched off" : row.getString("state")),
        repair);
  }
}
