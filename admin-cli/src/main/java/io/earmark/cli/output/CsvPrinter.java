package io.earmark.cli.output;

import java.io.PrintWriter;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;

/** CSV with a header, in which a spreadsheet finds no formula. */
final class CsvPrinter implements Printer {

  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?");

  /**
   * Where a cell can begin: where the decimal mark is a comma, spreadsheets split at semicolons.
   */
  private static final Pattern FORMULA = Pattern.compile("(?:^|(?<=;))(?=[\\h\"]*[-+=@])");

  private final PrintWriter out;
  private final List<String> names;
  private boolean headed;

  CsvPrinter(PrintWriter out, List<String> names) {
    this.out = out;
    this.names = names;
  }

  @Override
  public void object(List<@Nullable Object> values) {
    int[] flat =
        IntStream.range(0, names.size()).filter(i -> !(values.get(i) instanceof Grid)).toArray();
    print(IntStream.of(flat).mapToObj(names::get));
    print(IntStream.of(flat).mapToObj(i -> cell(values.get(i))));
  }

  @Override
  public void row(List<@Nullable Object> values) {
    head();
    print(values.stream().map(CsvPrinter::cell));
  }

  @Override
  public void end() {
    head();
  }

  private void head() {
    if (!headed) {
      print(names.stream().map(CsvPrinter::cell));
      headed = true;
    }
  }

  private void print(Stream<String> cells) {
    out.println(CSVFormat.RFC4180.format(cells.toArray()));
  }

  private static String cell(@Nullable Object value) {
    String text = value == null ? "" : Text.printable(Text.of(value));
    return NUMBER.matcher(text).matches() ? text : FORMULA.matcher(text).replaceAll("'");
  }
}
