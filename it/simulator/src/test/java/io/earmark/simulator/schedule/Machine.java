package io.earmark.simulator.schedule;

/** The tasks of one process. They freeze together and die together. */
public final class Machine {
  final String name;

  /** Where its monotonic clock starts. That may be just short of overflowing. */
  final long clockOffset;

  long frozenUntil;
  long stalled;
  long stalledUntil;
  boolean dead;

  Machine(String name, long clockOffset) {
    this.name = name;
    this.clockOffset = clockOffset;
  }

  /** For how long, in all, it or one of its tasks has been stopped. */
  public long stalled() {
    return stalled;
  }

  /** When the last of its tasks that have lost their processor gets it back. */
  public long stalledUntil() {
    return stalledUntil;
  }

  public boolean isDead() {
    return dead;
  }
}
