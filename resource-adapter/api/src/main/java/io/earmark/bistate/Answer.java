package io.earmark.bistate;

import java.util.List;

/**
 * The result of a query. In each outcome, SQL's own answer is the rows whose conditions hold.
 *
 * @param columns the names of its columns
 * @param rows its rows, in the order of its ORDER BY
 */
public record Answer(List<String> columns, List<PossibleRow> rows) {

  /** Copies the lists. */
  public Answer {
    columns = List.copyOf(columns);
    rows = List.copyOf(rows);
  }
}
