package io.earmark;

import org.jspecify.annotations.Nullable;

/**
 * A call that Earmark could not carry out. Nothing has changed, unless the code is {@link
 * ErrorCode#OUTCOME_UNKNOWN}. The message starts with the code.
 */
public class EarmarkException extends RuntimeException {

  private static final long serialVersionUID = 1L;

  private final ErrorCode code;
  private final String reason;

  /** An error with no underlying cause. */
  public EarmarkException(ErrorCode code, String reason) {
    this(code, reason, null);
  }

  /** An error that another caused. */
  public EarmarkException(ErrorCode code, String reason, @Nullable Throwable cause) {
    super(code.id() + " " + reason, cause);
    this.code = code;
    this.reason = reason;
  }

  /** What went wrong, for a program. */
  public ErrorCode code() {
    return code;
  }

  /** What went wrong, for a person: the message without the code. */
  public String reason() {
    return reason;
  }
}
