package io.earmark.demo;

import java.io.Console;
import java.io.PrintStream;
import java.util.function.Function;
import me.tongfei.progressbar.ConsoleProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;

/**
 * Results go to standard output, and all else to standard error.
 *
 * @param interactive whether a person is watching
 */
record Terminal(PrintStream out, PrintStream err, boolean interactive) {

  static Terminal system() {
    return new Terminal(System.out, System.err, isTerminal());
  }

  void result(String line) {
    out.println(printable(line));
  }

  void note(String line) {
    err.println(printable(line));
  }

  /** Runs work that reports each of its steps, under a progress bar if anyone can see one. */
  <T> T withProgress(int steps, Function<Runnable, T> work) {
    if (!interactive) {
      return work.apply(() -> {});
    }
    try (ProgressBar bar =
        new ProgressBarBuilder()
            .setTaskName("Orders")
            .setInitialMax(steps)
            .setStyle(ProgressBarStyle.ASCII)
            .setUpdateIntervalMillis(100)
            .setConsumer(new ConsoleProgressBarConsumer(err, 79))
            .build()) {
      return work.apply(bar::step);
    }
  }

  /** Text from an orders file must not be able to steer the terminal. */
  private static String printable(String text) {
    return text.replaceAll("[\\p{Cc}&&[^\\r\\n]]", "?");
  }

  /** From Java 22 to 24 there is a console even when output is redirected. */
  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal does not exist in Java 17.
  private static boolean isTerminal() {
    Console console = System.console();
    try {
      return console != null && (boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }
}
