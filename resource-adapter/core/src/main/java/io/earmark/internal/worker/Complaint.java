package io.earmark.internal.worker;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;

/** One worker's message about a fault that may recur at full speed. It is heard once a minute. */
final class Complaint {

  private static final Logger LOG = System.getLogger("io.earmark");
  private static final long QUIET = TimeUnit.MINUTES.toNanos(1);

  private final Level level;
  private final String message;
  private long next = System.nanoTime();
  private long unheard;

  Complaint(Level level, String message) {
    this.level = level;
    this.message = message;
  }

  void make(Throwable cause) {
    long now = System.nanoTime();
    if (now - next < 0) {
      unheard++;
      LOG.log(Level.DEBUG, message, cause);
      return;
    }
    String repeats = unheard == 0 ? "" : " Repeats since the last report: " + unheard + ".";
    LOG.log(level, message + repeats, cause);
    next = now + QUIET;
    unheard = 0;
  }
}
