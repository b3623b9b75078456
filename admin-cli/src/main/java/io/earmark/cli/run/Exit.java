package io.earmark.cli.run;

import io.earmark.ErrorCode;

/** The exit statuses that scripts rely on. */
public enum Exit {
  DONE(0),
  FAILED(1),
  BAD_INPUT(2),
  REFUSED(3);

  private final int status;

  Exit(int status) {
    this.status = status;
  }

  static Exit of(ErrorCode code) {
    if (code.isRefusal()) {
      return REFUSED;
    }
    return code.isBadInput() ? BAD_INPUT : FAILED;
  }

  /** The number that the shell sees. */
  public int status() {
    return status;
  }
}
