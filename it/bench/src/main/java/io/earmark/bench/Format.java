package io.earmark.bench;

import static java.util.stream.Collectors.joining;

import io.earmark.bench.Row.Figure;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** How a report is printed. All the text in one is the benchmark's own, so none is escaped. */
enum Format {
  TABLE,
  JSON,
  CSV;

  String render(List<? extends Row> rows) {
    Row first = rows.get(0);
    return switch (this) {
      case TABLE ->
          "%-19s".formatted("contender")
              + cells(first, figure -> " %10s".formatted(figure.heading()))
              + lines(rows, "%-19s", figure -> " %10s".formatted(number(figure)));
      case CSV ->
          "contender"
              + cells(first, figure -> "," + figure.key())
              + lines(rows, "%s", figure -> "," + number(figure));
      case JSON -> rows.stream().map(Format::object).collect(joining(",\n", "[\n", "\n]"));
    };
  }

  private static String lines(
      List<? extends Row> rows, String name, Function<Figure, String> cell) {
    return rows.stream()
        .map(row -> "\n" + name.formatted(row.contender()) + cells(row, cell))
        .collect(joining());
  }

  private static String object(Row row) {
    return "  {\"contender\": \"%s\"%s}"
        .formatted(
            row.contender(), cells(row, figure -> ", \"" + figure.key() + "\": " + number(figure)));
  }

  private static String cells(Row row, Function<Figure, String> cell) {
    return row.figures().stream().map(cell).collect(joining());
  }

  private static String number(Figure figure) {
    return String.format(Locale.ROOT, "%." + figure.decimals() + "f", figure.value());
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
