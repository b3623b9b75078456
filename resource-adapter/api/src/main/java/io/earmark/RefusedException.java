package io.earmark;

import jakarta.ejb.ApplicationException;
import java.util.List;

/**
 * A refusal, for callers that prefer an exception to an {@link Outcome}. Caught, it leaves the
 * transaction usable. If it leaves an EJB method, the transaction rolls back and the bean's caller
 * gets it unwrapped.
 */
@ApplicationException(rollback = true)
public final class RefusedException extends EarmarkException {

  private static final long serialVersionUID = 1L;

  private final Outcome.Refused refusal;

  /** The exception for this refusal. */
  public RefusedException(Outcome.Refused refusal) {
    super(refusal.code(), refusal.reason());
    this.refusal = refusal;
  }

  /** The refusal as a value. */
  public Outcome.Refused refusal() {
    return refusal;
  }

  /** Each item that did not fit, with its figures. */
  public List<Shortfall> shortfalls() {
    return refusal.shortfalls();
  }

  /** The first few claims in the way, where they are known. */
  public List<Conflict> conflicts() {
    return refusal.conflicts();
  }
}
