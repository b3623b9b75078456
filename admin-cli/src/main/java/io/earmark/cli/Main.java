package io.earmark.cli;

import io.earmark.cli.run.Context;
import io.earmark.cli.run.Exit;
import io.earmark.cli.run.GlobalOptions;
import io.earmark.cli.run.Terminal;
import java.io.BufferedReader;
import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;
import java.util.logging.LogManager;
import java.util.stream.Stream;
import picocli.CommandLine;

/** The entry point. */
public final class Main {

  /** What Java makes of the bytes of an argument that the locale cannot decode. */
  private static final char UNDECODED = 0xFFFD;

  private Main() {}

  /** Runs one command, and exits with its status. */
  public static void main(String[] args) {
    // Java's own handler would put the engine's and the driver's log on the terminal.
    LogManager.getLogManager().reset();
    BufferedReader keyboard =
        interactive()
            ? new BufferedReader(new InputStreamReader(System.in, Charset.defaultCharset()))
            : null;
    Terminal terminal =
        new Terminal(writer(FileDescriptor.out), writer(FileDescriptor.err), keyboard);
    System.exit(run(terminal, System.getenv(), args));
  }

  static int run(Terminal terminal, Map<String, String> environment, String... args) {
    if (Stream.of(args).anyMatch(arg -> arg.indexOf(UNDECODED) >= 0)) {
      terminal.say("An argument is not text in this locale. Try again with LC_ALL=C.UTF-8.");
      return Exit.BAD_INPUT.status();
    }
    GlobalOptions options = new GlobalOptions();
    try (Context context = new Context(terminal, environment, options)) {
      CommandLine line = Grammar.of(new EarmarkCommand(options), context, args);
      line.setOut(terminal.out());
      line.setParameterExceptionHandler((e, ignored) -> Misuse.report(e, terminal));
      int status = line.execute(args);
      if (terminal.out().checkError() && status == Exit.DONE.status()) {
        return Exit.FAILED.status();
      }
      return status;
    }
  }

  /** Not through System.out, which hides a closed pipe and may not be UTF-8. */
  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), false, StandardCharsets.UTF_8);
  }

  /** From Java 22 a console can exist without a terminal, and has a method that tells. */
  private static boolean interactive() {
    Optional<Console> console = Optional.ofNullable(System.console());
    try {
      return console.isPresent()
          && Boolean.TRUE.equals(Console.class.getMethod("isTerminal").invoke(console.get()));
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }
}
