package io.earmark.cli.run;

import io.earmark.EarmarkException;
import io.earmark.cli.output.Output;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.Optional;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** One run of a command. It connects, and starts an engine, only when the command asks. */
public final class Context implements AutoCloseable {

  private final Terminal terminal;
  private final Map<String, String> environment;
  private final GlobalOptions options;
  private @Nullable VerboseLog log;
  private @Nullable Admin admin;
  private @Nullable Engine engine;

  /** The options are read later, once the command line has been parsed into them. */
  public Context(Terminal terminal, Map<String, String> environment, GlobalOptions options) {
    this.terminal = terminal;
    this.environment = environment;
    this.options = options;
  }

  /** Runs a command, and reports its failure if it fails. */
  public Exit run(Action action) {
    log = options.verbose ? VerboseLog.open(terminal) : null;
    try {
      action.run(this);
      return Exit.DONE;
    } catch (RuntimeException e) {
      return report(e);
    }
  }

  /** Where the result goes. */
  public Output output() {
    return new Output(options.format, terminal.out());
  }

  /** Says something that is not the result. */
  public void say(String line) {
    terminal.say(line);
  }

  /** Returns only if the user has agreed to what is about to happen, now or by --yes. */
  public void confirm(String consequence) {
    if (options.yes) {
      return;
    }
    terminal.say(consequence);
    Optional<Boolean> agreed = terminal.ask("Go ahead?");
    if (agreed.isEmpty()) {
      throw new Stop(
          Exit.BAD_INPUT,
          "Nothing has changed: there is no terminal to ask on. Add --yes to agree.");
    } else if (!agreed.get()) {
      throw new Stop(Exit.FAILED, "Nothing has changed.");
    }
  }

  /** Whether the user has named a database. */
  public boolean hasDatabase() {
    return options.db != null || !url().isEmpty();
  }

  /** The database that the user has named. */
  public DataSource dataSource() {
    if (!hasDatabase()) {
      throw new Stop(
          Exit.BAD_INPUT,
          "Name a database with --db or EARMARK_DB, such as " + DatabaseUrl.EXAMPLE);
    }
    return DatabaseUrl.parse(url());
  }

  /** A connection to a database that has this release's schema. */
  public Admin admin() {
    Admin connected = admin;
    if (connected == null) {
      connected = Admin.connect(dataSource());
      admin = connected;
      Schema.require(connected.installation().version());
    }
    return connected;
  }

  /** An engine like a server's. */
  public Engine engine() {
    if (engine == null) {
      // An engine waits for its database to come back. A person wants to hear at once.
      admin();
      DataSource source = dataSource();
      engine = Engine.start(new PostgresStore(() -> source, Settings.DEFAULT), Settings.DEFAULT);
    }
    return engine;
  }

  @Override
  public void close() {
    try (VerboseLog last = log;
        Admin second = admin;
        Engine first = engine) {
      terminal.out().flush();
    }
  }

  private String url() {
    return (options.db != null ? options.db : environment.getOrDefault("EARMARK_DB", "")).strip();
  }

  private Exit report(RuntimeException e) {
    if (e instanceof Stop stop) {
      terminal.say(String.valueOf(stop.getMessage()));
      return stop.exit();
    } else if (e instanceof Output.Closed) {
      return Exit.FAILED;
    }
    terminal.say(
        e instanceof EarmarkException
            ? String.valueOf(e.getMessage())
            : "Unexpected failure: " + e + ". Add --verbose to see where.");
    if (options.verbose) {
      StringWriter trace = new StringWriter();
      e.printStackTrace(new PrintWriter(trace));
      terminal.sayLines(trace.toString());
    }
    return e instanceof EarmarkException known ? Exit.of(known.code()) : Exit.FAILED;
  }
}
