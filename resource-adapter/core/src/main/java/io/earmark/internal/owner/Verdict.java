package io.earmark.internal.owner;

/** What came of a {@link Verb}. */
public enum Verdict {
  DONE("it did as asked"),
  UNKNOWN("there is no such branch"),
  NOT_ALLOWED("its state does not allow that"),
  LOST("the database has lost some of its holds, in a crash or a failover"),
  TIMED_OUT("its time-out has passed"),
  ROLLED_BACK("an operator has rolled it back"),
  HEURISTIC_COMMIT("an operator has committed it"),
  HEURISTIC_ROLLBACK("an operator rolled it back after it was prepared");

  private final String reason;

  Verdict(String reason) {
    this.reason = reason;
  }

  /** The verdict as a clause about the branch. */
  public String reason() {
    return reason;
  }
}
