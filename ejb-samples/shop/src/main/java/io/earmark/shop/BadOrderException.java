package io.earmark.shop;

import jakarta.ejb.ApplicationException;

/** The buyer asked for something that makes no sense. The message says what. */
@ApplicationException(rollback = true)
public final class BadOrderException extends RuntimeException {

  private static final long serialVersionUID = 1L;

  /** An error with a message that is fit to show to the buyer. */
  public BadOrderException(String message) {
    super(message);
  }
}
