package io.earmark.simulator.audit;

/** One item, as far as the answers given to clients reveal it. */
final class Account {
  final long min;
  final long max;

  /** The first value, with what plain SQL has done to it. */
  long base;

  /** The sum of the changes known to have committed. */
  long certain;

  /** The takes and the adds that may or may not have. */
  long doubtfulTakes;

  long doubtfulAdds;

  /**
   * All that has ever become possible, so that a read can tell what may have happened during it.
   */
  long allTakes;

  long allAdds;

  Account(long base, long min, long max) {
    this.base = base;
    this.min = min;
    this.max = max;
  }

  void possibly(long delta) {
    doubtfulTakes += Math.max(-delta, 0);
    doubtfulAdds += Math.max(delta, 0);
    allTakes += Math.max(-delta, 0);
    allAdds += Math.max(delta, 0);
  }

  void resolve(long delta) {
    doubtfulTakes -= Math.max(-delta, 0);
    doubtfulAdds -= Math.max(delta, 0);
  }

  long least() {
    return base + certain - doubtfulTakes;
  }

  long most() {
    return base + certain + doubtfulAdds;
  }
}
