package io.earmark.internal.wire;

/**
 * An error, as RFC 9457 has it.
 *
 * @param title the words of its HTTP status
 * @param code such as {@code EM-109}
 */
public record Problem(String title, int status, String detail, String code) {

  /** Its media type. */
  public static final String TYPE = "application/problem+json";
}
