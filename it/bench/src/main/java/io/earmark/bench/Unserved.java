package io.earmark.bench;

/** An order that was turned away and has changed nothing. Its client goes on to the next. */
final class Unserved extends RuntimeException {

  Unserved(Exception cause) {
    super(null, cause, false, false);
  }
}
