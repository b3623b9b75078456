package io.earmark.cli.run;

import io.earmark.cli.output.Text;
import io.earmark.internal.postgres.Passwords;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The standard streams. Results go to {@link #out}, and all else through {@link #say}. */
public final class Terminal {

  private final PrintWriter out;
  private final PrintWriter err;
  private final @Nullable BufferedReader keyboard;

  /** The keyboard is null unless a person is there to answer. */
  public Terminal(PrintWriter out, PrintWriter err, @Nullable BufferedReader keyboard) {
    this.out = out;
    this.err = err;
    this.keyboard = keyboard;
  }

  /** Standard output. */
  public PrintWriter out() {
    return out;
  }

  /** Writes one line to standard error, with no password and no control character. */
  public synchronized void say(String line) {
    out.flush();
    err.println(harmless(line));
    err.flush();
  }

  /** Writes text that is meant to have several lines, such as a stack trace. */
  void sayLines(String text) {
    text.lines().forEach(line -> say(line.replace("\t", "    ")));
  }

  /** Asks a question whose default is no. Empty if nobody can answer. */
  Optional<Boolean> ask(String question) {
    if (keyboard == null) {
      return Optional.empty();
    }
    err.print(harmless(question) + " [y/N] ");
    err.flush();
    try {
      String answer = keyboard.readLine();
      return Optional.of(answer != null && answer.strip().matches("(?i)y|yes"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String harmless(String line) {
    return Text.printable(Passwords.masked(line));
  }
}
