package io.earmark.internal.config;

import java.time.DateTimeException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as people write them: {@code 500ms}, {@code 90s}, {@code 1h30m}, or ISO 8601. */
public final class Durations {

  private static final Pattern FORM =
      Pattern.compile(
          "(?:(\\d{1,5})d)?(?:(\\d{1,6})h)?(?:(\\d{1,7})m(?!s))?(?:(\\d{1,9})s)?(?:(\\d{1,9})ms)?");
  private static final List<String> UNITS = List.of("d", "h", "m", "s", "ms");
  private static final List<Long> MILLIS = List.of(86_400_000L, 3_600_000L, 60_000L, 1000L, 1L);
  private static final Duration LONGEST = Duration.ofDays(36_500);

  private Durations() {}

  /**
   * Reads a duration from zero to a hundred years.
   *
   * @throws IllegalArgumentException if the text is not one
   */
  public static Duration parse(String text) {
    String plain = text.strip().toLowerCase(Locale.ROOT);
    Matcher parts = FORM.matcher(plain);
    Duration duration = Duration.ZERO;
    if (!plain.isEmpty() && parts.matches()) {
      for (int i = 0; i < UNITS.size(); i++) {
        String count = parts.group(i + 1);
        duration = duration.plusMillis(count == null ? 0 : Long.parseLong(count) * MILLIS.get(i));
      }
    } else {
      try {
        duration = Duration.parse(plain);
      } catch (DateTimeException e) {
        throw new IllegalArgumentException(
            "'" + text + "' is not a duration. Write 500ms, 90s, 10m, 1h30m, 7d or PT10M.", e);
      }
    }
    if (duration.isNegative() || duration.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException("'" + text + "' is not from zero to a hundred years.");
    }
    return duration;
  }

  /** Writes a duration, to the millisecond, as {@link #parse} reads it. */
  public static String format(Duration duration) {
    StringBuilder text = new StringBuilder(duration.isNegative() ? "-" : "");
    long left = duration.abs().toMillis();
    for (int i = 0; i < UNITS.size(); i++) {
      if (left >= MILLIS.get(i)) {
        text.append(left / MILLIS.get(i)).append(UNITS.get(i));
        left %= MILLIS.get(i);
      }
    }
    return duration.abs().toMillis() == 0 ? "0s" : text.toString();
  }
}
