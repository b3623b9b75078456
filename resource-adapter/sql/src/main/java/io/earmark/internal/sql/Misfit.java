package io.earmark.internal.sql;

/** Why a literal is not a value of a type. {@link Values} adds which literal, and where. */
final class Misfit extends RuntimeException {

  private static final long serialVersionUID = 1L;

  Misfit(String reason) {
    super(reason, null, false, false);
  }
}
