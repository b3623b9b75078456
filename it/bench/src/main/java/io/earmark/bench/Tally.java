package io.earmark.bench;

import org.HdrHistogram.Histogram;

/** Counts every committed order, and keeps the latency of those that end within the window. */
final class Tally {

  /** The significant digits of a latency, which is kept in microseconds. */
  static final int DIGITS = 3;

  private final long opens;
  private final long closes;
  private final Histogram micros = new Histogram(DIGITS);
  private long committed;
  private long unserved;

  /** The window is given in the terms of {@link System#nanoTime}. */
  Tally(long opens, long closes) {
    this.opens = opens;
    this.closes = closes;
  }

  boolean isOver(long now) {
    return now - closes >= 0;
  }

  synchronized void add(long began, long ended, int sales) {
    committed += sales;
    if (isOpen(ended)) {
      micros.recordValueWithCount((ended - began) / 1000, sales);
    }
  }

  synchronized void addUnserved(long ended) {
    if (isOpen(ended)) {
      unserved++;
    }
  }

  private boolean isOpen(long now) {
    return now - opens >= 0 && !isOver(now);
  }

  /** The orders that were turned away within the window. */
  synchronized long unserved() {
    return unserved;
  }

  synchronized long committed() {
    return committed;
  }

  synchronized long measured() {
    return micros.getTotalCount();
  }

  synchronized void addLatenciesTo(Histogram sum) {
    sum.add(micros);
  }
}
