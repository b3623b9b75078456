package io.earmark.internal.postgres.admin;

import io.earmark.internal.escrow.Shell;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/**
 * Whether each column still has its table, its view, its functions and its triggers, and each table
 * with reservations its own.
 */
record GuardCheck(Sql sql, Findings findings) {

  private static final String OBJECTS =
      """
      select earmark.is_dropped(g) as table_dropped, earmark.missing_objects(g.id) as dropped
      from earmark.governed_column g where g.id = ?""";

  /** A partition has its row triggers from its table, so the lack of one is the table's fault. */
  private static final String TRIGGERS =
      """
      select earmark.table_name(s.relation) as table_name, s.trigger_name, s.kind, s.state
      from earmark.guard_state s join earmark.governed_column g on g.id = s.column_id
      where g.id = ? and s.state <> 'on'
        and (s.state = 'off' or s.kind = 'truncate' or s.relation = g.relation)
      order by 1, 2""";

  private static final String TABLE_TRIGGERS =
      """
      select earmark.table_name(s.relation) as table_name, s.trigger_name, s.state,
             case s.kind when 'write' then 'any' else s.kind end as kind
      from earmark.table_guard_state s join earmark.guarded_table t on t.id = s.table_id
      where t.id = ? and s.state <> 'on'
        and (s.state = 'off' or s.kind = 'truncate' or s.relation = t.relation)
      order by 1, 2""";

  void run(List<GovernedColumn> columns, List<Tables.Entry> tables) {
    for (GovernedColumn column : columns) {
      if (sql.one(OBJECTS, row -> intact(column, row), column.id())) {
        sql.each(TRIGGERS, row -> trigger(column.name(), column.addCommand(), row), column.id());
      }
    }
    for (Tables.Entry table : tables) {
      String name = Shell.word(table.name());
      if (table.dropped()) {
        findings.fault(
            Fault.Kind.TABLE_DROPPED,
            table.name(),
            "It had guards for reservations, and has been dropped.",
            "Run: earmark table remove " + name);
      } else if (!table.readable()) {
        findings.fault(
            Fault.Kind.OBJECT_DROPPED,
            table.name(),
            "Someone has dropped a view or function that its guards for reservations need.",
            "Run: earmark table add " + name);
      } else {
        sql.each(
            TABLE_TRIGGERS,
            row -> trigger(table.name(), "earmark table add " + name, row),
            table.id());
      }
    }
  }

  private boolean intact(GovernedColumn column, ResultSet row) throws SQLException {
    String remove = "earmark column remove " + Shell.word(column.name());
    List<String> dropped = Sql.strings(row, "dropped");
    if (row.getBoolean("table_dropped")) {
      findings.fault(
          Fault.Kind.TABLE_DROPPED,
          column.name(),
          "It, or its table, has been dropped.",
          "Run: " + remove);
    } else if (!dropped.isEmpty()) {
      findings.fault(
          Fault.Kind.OBJECT_DROPPED,
          column.name(),
          "Earmark needs " + String.join(", ", dropped) + ", which someone has dropped.",
          "Run: " + column.addCommand());
    }
    return dropped.isEmpty();
  }

  private void trigger(String subject, String repair, ResultSet row) throws SQLException {
    boolean off = row.getString("state").equals("off");
    String statements =
        switch (row.getString("kind")) {
          case "write" -> "INSERT or DELETE";
          case "any" -> "INSERT, UPDATE or DELETE";
          case "update" -> "UPDATE";
          default -> "TRUNCATE";
        };
    findings.fault(
        off ? Fault.Kind.GUARD_OFF : Fault.Kind.GUARD_MISSING,
        subject,
        "Trigger %s on %s is %s, so a plain %s can break a promise."
            .formatted(
                row.getString("trigger_name"),
                row.getString("table_name"),
                off ? "switched off" : row.getString("state"),
                statements),
        "Run: " + repair);
  }
}
