package io.earmark.bench;

import java.util.function.LongSupplier;

/** Counts every committed write, and the commits, aborts and waiting that fall within a window. */
final class Meter {

  private final LongSupplier clock;
  private final long opens;
  private final long closes;
  private final long[] writes = new long[Script.ROWS];
  private long commits;
  private long aborts;
  private long waitedNanos;

  /** What fell within the window. */
  record Reading(long commits, long aborts, long waitedNanos) {}

  /** The window is given in the clock's nanoseconds. */
  Meter(LongSupplier clock, long opens, long closes) {
    this.clock = clock;
    this.opens = opens;
    this.closes = closes;
  }

  long now() {
    return clock.getAsLong();
  }

  boolean isOver() {
    return now() - closes >= 0;
  }

  synchronized void committed(Script script) {
    script.steps().stream().filter(Script.Step::writes).forEach(step -> writes[step.row()]++);
    if (isOpen()) {
      commits++;
    }
  }

  synchronized void aborted() {
    if (isOpen()) {
      aborts++;
    }
  }

  /** A wait can be as long as the window, so one that crosses an edge counts in part. */
  synchronized void waitedSince(long began) {
    waitedNanos +=
        Math.max(0, Math.min(now() - opens, closes - opens) - Math.max(began - opens, 0));
  }

  synchronized long writes(int row) {
    return writes[row];
  }

  synchronized Reading reading() {
    return new Reading(commits, aborts, waitedNanos);
  }

  private boolean isOpen() {
    return now() - opens >= 0 && !isOver();
  }
}
