package io.earmark.cli.output;

import java.io.PrintWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Aligned columns, for people. */
final class TablePrinter implements Printer {

  /** How many rows are held back to find the widths. Later ones can only widen a column. */
  private static final int PAGE = 1000;

  private final PrintWriter out;
  private final List<String> names;
  private final int[] widths;
  private final boolean[] numeric;
  private final List<List<String>> page = new ArrayList<>();
  private boolean headed;

  TablePrinter(PrintWriter out, List<String> names) {
    this.out = out;
    this.names = names;
    this.widths = new int[names.size()];
    this.numeric = new boolean[names.size()];
  }

  @Override
  public void object(List<@Nullable Object> values) {
    int width = names.stream().mapToInt(String::length).max().orElse(0);
    for (int i = 0; i < names.size(); i++) {
      Object value = values.get(i);
      if (value instanceof Grid grid) {
        nested(grid);
      } else if (!isNothing(value)) {
        out.println(names.get(i) + " ".repeat(width - names.get(i).length() + 2) + cell(value));
      }
    }
  }

  @Override
  public void row(List<@Nullable Object> values) {
    List<String> cells = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      cells.add(cell(values.get(i)));
      numeric[i] |= values.get(i) instanceof Number;
    }
    page.add(cells);
    if (page.size() == PAGE) {
      end();
    }
  }

  @Override
  public void end() {
    if (!headed) {
      page.add(0, names.stream().map(Text::printable).toList());
      headed = true;
    }
    for (List<String> cells : page) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], width(cells.get(i)));
      }
    }
    page.forEach(this::print);
    page.clear();
  }

  private void nested(Grid grid) {
    if (!grid.rows().isEmpty()) {
      out.println();
      TablePrinter table = new TablePrinter(out, grid.names());
      grid.rows().forEach(table::row);
      table.end();
    }
  }

  private void print(List<String> cells) {
    StringJoiner line = new StringJoiner("  ");
    for (int i = 0; i < widths.length; i++) {
      String padding = " ".repeat(widths[i] - width(cells.get(i)));
      line.add(numeric[i] ? padding + cells.get(i) : cells.get(i) + padding);
    }
    out.println(line.toString().stripTrailing());
  }

  private static String cell(@Nullable Object value) {
    if (value instanceof Instant time) {
      return time.truncatedTo(ChronoUnit.SECONDS).toString();
    }
    return value == null || isNothing(value) ? "-" : Text.printable(Text.of(value));
  }

  private static boolean isNothing(@Nullable Object value) {
    return value == null || (value instanceof List<?> list && list.isEmpty());
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }
}
