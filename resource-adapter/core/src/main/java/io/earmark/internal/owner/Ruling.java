package io.earmark.internal.owner;

/**
 * A verdict with its reason.
 *
 * @param verdict what came of a verb
 * @param reason a clause about the branch
 */
public record Ruling(Verdict verdict, String reason) {
  /** A verdict that needs no more explanation. */
  public static Ruling of(Verdict verdict) {
    return new Ruling(verdict, verdict.reason());
  }

  /** A verdict on this branch, which names whoever preempted it. */
  public static Ruling on(Owner branch, Verdict verdict) {
    String cause = branch.cause();
    return cause != null && verdict == Verdict.ROLLED_BACK
        ? new Ruling(verdict, cause)
        : of(verdict);
  }
}
