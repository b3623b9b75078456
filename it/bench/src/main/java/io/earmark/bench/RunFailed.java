package io.earmark.bench;

/** A run that has no figures worth reporting. The message says why. */
final class RunFailed extends RuntimeException {

  RunFailed(String message) {
    super(message);
  }

  RunFailed(String message, Throwable cause) {
    super(message, cause);
  }
}
