package io.earmark.cli.output;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** One result in one format: a single {@link #object}, or any number of rows and then the end. */
sealed interface Printer permits TablePrinter, JsonPrinter, CsvPrinter {

  void object(List<@Nullable Object> values);

  void row(List<@Nullable Object> values);

  void end();
}
