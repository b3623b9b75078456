package io.earmark.cli.output;

import java.io.PrintWriter;
import java.util.function.Consumer;

/** Standard output, in the format that the user chose. */
public final class Output {

  /** Nobody reads any more, as after {@code | head}. */
  public static final class Closed extends RuntimeException {}

  /** Looking for a closed pipe flushes, so it is not done for every row. */
  private static final int CHECK_EVERY = 1000;

  private final Format format;
  private final PrintWriter out;
  private long rows;

  /** Output to this stream. */
  public Output(Format format, PrintWriter out) {
    this.format = format;
    this.out = out;
  }

  /** Whether a person reads it, rather than a program. */
  public boolean forPeople() {
    return format == Format.TABLE;
  }

  /** Prints one object. */
  public <T> void object(Layout<T> layout, T result) {
    printer(layout).object(layout.values(result));
  }

  /** Says what a command changed: in a sentence for people, and as an object for programs. */
  public <T> void change(Layout<T> layout, T result, String sentence) {
    if (forPeople()) {
      line(sentence);
    } else {
      object(layout, result);
    }
  }

  /** Prints a list as its source produces it. */
  public <T> void list(Layout<T> layout, Consumer<Consumer<T>> source) {
    Printer printer = printer(layout);
    source.accept(
        element -> {
          printer.row(layout.values(element));
          if (++rows % CHECK_EVERY == 0 && out.checkError()) {
            throw new Closed();
          }
        });
    printer.end();
  }

  /** Prints one line of prose. */
  public void line(String text) {
    out.println(Text.printable(text));
  }

  /** Prints Earmark's own text as it is, whatever the format. */
  public void verbatim(String text) {
    out.print(text);
  }

  private Printer printer(Layout<?> layout) {
    return switch (format) {
      case TABLE -> new TablePrinter(out, layout.names());
      case JSON -> new JsonPrinter(out, layout.names());
      case CSV -> new CsvPrinter(out, layout.names());
    };
  }
}
