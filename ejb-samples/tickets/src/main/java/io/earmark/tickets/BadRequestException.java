package io.earmark.tickets;

import jakarta.ejb.ApplicationException;

/** The customer asked for something that makes no sense. The message says what. */
@ApplicationException(rollback = true)
public final class BadRequestException extends RuntimeException {

  private static final long serialVersionUID = 1L;

  /** An error with a message that is fit to show to the customer. */
  public BadRequestException(String message) {
    super(message);
  }
}
