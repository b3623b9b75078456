package io.earmark.internal.policy;

import java.util.regex.Pattern;

/**
 * A table, or one of its columns, by name.
 *
 * @param name as Earmark prints it
 */
public record Target(String name) {
  private static final Pattern COLUMN = Pattern.compile("\\.(\"([^\"]|\"\")+\"|[^.\"]+)$");

  /** Whether a column, given as Earmark prints it, is this one or in this table. */
  public boolean hasColumn(String column) {
    return name.equals(column) || name.equals(tableOf(column));
  }

  /** The table in a column's name. */
  public static String tableOf(String column) {
    return COLUMN.matcher(column).replaceFirst("");
  }
}
