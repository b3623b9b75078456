package io.earmark.marketplace;

import jakarta.ejb.ApplicationException;

/** A request that makes no sense. */
@ApplicationException(rollback = true)
public final class BadRequestException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** An error whose message the client may see. */
  public BadRequestException(String message) {
    super(message);
  }
}
