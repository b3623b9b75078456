package io.earmark.internal.postgres.admin;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * The ids that start with what an operator has typed. As a range, an index can find them.
 *
 * @param first the lowest
 * @param last the highest
 */
record IdRange(UUID first, UUID last) {

  /** As many as a refusal gives away. Fewer would make a slip of the hand too likely to match. */
  static final int SHORTEST = 8;

  private static final String LOWEST = "00000000-0000-0000-0000-000000000000";
  private static final String HIGHEST = LOWEST.replace('0', 'f');
  private static final Pattern FORM =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  /** Empty unless the text is an id, or enough of the start of one. */
  static Optional<IdRange> of(String typed) {
    int length = typed.length();
    if (length < SHORTEST
        || length > LOWEST.length()
        || !FORM.matcher(typed + LOWEST.substring(length)).matches()) {
      return Optional.empty();
    }
    return Optional.of(
        new IdRange(
            UUID.fromString(typed + LOWEST.substring(length)),
            UUID.fromString(typed + HIGHEST.substring(length))));
  }

  static EarmarkException ambiguous(ErrorCode code, String typed, UUID one, UUID other) {
    return new EarmarkException(
        code,
        "More than one id starts with %s, such as %s and %s. Give more of it."
            .formatted(typed, one, other));
  }
}
