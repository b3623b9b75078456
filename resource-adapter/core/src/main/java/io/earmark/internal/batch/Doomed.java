package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;

/** A request in a branch that can only roll back. */
public final class Doomed extends EarmarkException {
  private static final long serialVersionUID = 1L;

  private final String why;

  /** The error for this reason, which is a clause about the branch. */
  public Doomed(String why) {
    super(ErrorCode.TRANSACTION_ENDED, "This transaction can only roll back: " + why + ".");
    this.why = why;
  }

  /** The clause. */
  public String why() {
    return why;
  }
}
