package io.earmark.simulator.audit;

/** A broken guarantee. */
public final class Violation extends AssertionError {
  private final Guarantee guarantee;

  public Violation(Guarantee guarantee, String what) {
    super(guarantee + ": " + what);
    this.guarantee = guarantee;
  }

  public Guarantee guarantee() {
    return guarantee;
  }
}
