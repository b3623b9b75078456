package io.earmark;

import java.io.Serializable;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names a reservation, or one range of a quota.
 *
 * @param promise the id of its lease or quota
 * @param number its place among that one's reservations, from 1
 */
public record ReservationId(UUID promise, int number) implements Serializable {
  private static final Pattern FORM =
      Pattern.compile("(\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12})\\.(\\d{1,9})");

  /** Reads what {@link #toString} wrote. */
  public static ReservationId parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_CLAIM, "A reservation's id is its lease's id, a dot and a number.");
    }
    return new ReservationId(UUID.fromString(parts.group(1)), Integer.parseInt(parts.group(2)));
  }

  @Override
  public String toString() {
    return promise + "." + number;
  }
}
