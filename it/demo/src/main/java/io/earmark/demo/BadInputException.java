package io.earmark.demo;

/** An option or an orders file that the demo cannot use. The message says why. */
public final class BadInputException extends RuntimeException {

  private static final long serialVersionUID = 1L;

  BadInputException(String message) {
    super(message);
  }
}
