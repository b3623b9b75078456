package io.earmark.cli.run;

import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import org.jspecify.annotations.Nullable;

/** Puts the engine's log on standard error until it is closed. */
final class VerboseLog extends Handler implements AutoCloseable {

  private final Logger logger = Logger.getLogger("io.earmark");
  private final @Nullable Level levelBefore = logger.getLevel();
  private final Terminal terminal;

  private VerboseLog(Terminal terminal) {
    this.terminal = terminal;
  }

  static VerboseLog open(Terminal terminal) {
    VerboseLog log = new VerboseLog(terminal);
    log.logger.setLevel(Level.FINE);
    log.logger.addHandler(log);
    return log;
  }

  @Override
  public void publish(LogRecord entry) {
    terminal.sayLines(new SimpleFormatter().format(entry));
  }

  @Override
  public void flush() {
    // The terminal flushes each line.
  }

  @Override
  public void close() {
    logger.removeHandler(this);
    logger.setLevel(levelBefore);
  }
}
