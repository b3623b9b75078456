package io.earmark.bench;

import java.util.List;

/** One line of a report. */
interface Row {

  /** What was measured. */
  String contender();

  /** Its figures, the same ones in each line of a report. */
  List<Figure> figures();

  /**
   * A number in a report.
   *
   * @param key its name in JSON and CSV
   * @param heading its name in a table
   */
  record Figure(String key, String heading, int decimals, double value) {}

  /** A row whose figures are given. */
  record Line(String contender, List<Figure> figures) implements Row {}
}
