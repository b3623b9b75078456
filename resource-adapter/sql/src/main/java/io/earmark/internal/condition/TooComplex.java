package io.earmark.internal.condition;

/** More outcomes would have to be told apart than one call may. */
public final class TooComplex extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** For a limit on some things. */
  public TooComplex(String what, int limit) {
    super("it needs more than " + limit + " " + what);
  }
}
