package io.earmark.internal.postgres.admin;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** What a verification found. */
public final class Findings {

  /** The most faults of one kind that are kept. The rest are only counted. */
  public static final int MAX_OF_A_KIND = 100;

  private final List<Fault> faults = new ArrayList<>();
  private final Map<Fault.Kind, Long> counts = new EnumMap<>(Fault.Kind.class);
  private final List<String> notes = new ArrayList<>();
  private int columns;
  private long rows;

  Findings() {}

  /** The faults, up to {@link #MAX_OF_A_KIND} of each kind. */
  public List<Fault> faults() {
    return List.copyOf(faults);
  }

  /** How many faults there are in all. */
  public long faultCount() {
    return counts.values().stream().mapToLong(Long::longValue).sum();
  }

  /** What is no fault, but may need an operator. */
  public List<String> notes() {
    return List.copyOf(notes);
  }

  /** How many columns had their rows checked. */
  public int columns() {
    return columns;
  }

  /** How many rows those have. */
  public long rows() {
    return rows;
  }

  void fault(Fault.Kind kind, String subject, String problem, String remedy) {
    if (counts.merge(kind, 1L, Long::sum) <= MAX_OF_A_KIND) {
      faults.add(new Fault(kind, subject, problem, remedy));
    }
  }

  void note(String note) {
    notes.add(note);
  }

  void checked(long rowsOfColumn) {
    columns++;
    rows += rowsOfColumn;
  }

  /** How a fault names the item of a result's row. */
  static String item(String column, ResultSet row) throws SQLException {
    return column + "[" + row.getString("key") + "]";
  }
}
