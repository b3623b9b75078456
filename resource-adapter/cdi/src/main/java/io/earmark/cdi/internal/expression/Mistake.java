package io.earmark.cdi.internal.expression;

/** Something wrong with an annotation. The message includes the remedy. */
public final class Mistake extends RuntimeException {

  private static final long serialVersionUID = 1L;

  /** A mistake that this message describes. */
  public Mistake(String message) {
    super(message);
  }
}
