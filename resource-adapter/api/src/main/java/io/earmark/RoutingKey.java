package io.earmark;

import static java.time.format.DateTimeFormatter.ISO_LOCAL_DATE_TIME;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The form of a key that a {@link Routing} sees.
 *
 * <p>Routing asks no database, since any may be away, and so does not know a key's type. Instead it
 * gives one form to all the spellings that are equal under any type. That also joins a few keys
 * that differ as text, which then merely share a database. Users' rows lie where this put them, so
 * its answers must never change.
 */
final class RoutingKey {

  private static final int MAX_DIGITS = 1000;
  private static final Pattern NUMBER = Pattern.compile("[-+.eE\\p{Nd}]+");
  private static final Pattern TIME = Pattern.compile("\\+?\\d{4,9}-\\d\\d-\\d\\d([Tt ].+)?");
  private static final Pattern CASELESS =
      Pattern.compile("(?i)true|false|\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  private RoutingKey() {}

  static List<String> of(Key key) {
    if (key.parts().isEmpty()) {
      throw new EarmarkException(ErrorCode.BAD_KEY, "A key has at least one part.");
    }
    return key.parts().stream().map(RoutingKey::form).toList();
  }

  private static String form(Object part) {
    String text = withoutPadding(spelling(part));
    if (CASELESS.matcher(text).matches()) {
      return text.toLowerCase(Locale.ROOT);
    }
    Optional<String> form = TIME.matcher(text).matches() ? time(text) : number(text);
    if (form.isEmpty() && !(part instanceof CharSequence || part instanceof Character)) {
      throw new EarmarkException(
          ErrorCode.BAD_KEY,
          "This %s is no key. A key is text, a number, a UUID, a boolean, a date or a time, or a Key of these."
              .formatted(part.getClass().getSimpleName()));
    }
    return form.orElse(text);
  }

  private static String spelling(Object part) {
    return part instanceof TemporalAccessor time && time.isSupported(ChronoField.INSTANT_SECONDS)
        ? Instant.from(time).toString()
        : part.toString();
  }

  private static String withoutPadding(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }

  private static Optional<String> number(String text) {
    if (text.length() > MAX_DIGITS || !NUMBER.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      return Optional.of(new BigDecimal(text))
          .filter(number -> Math.abs((long) number.scale()) <= MAX_DIGITS)
          .map(number -> number.stripTrailingZeros().toPlainString());
    } catch (NumberFormatException e) {
      return Optional.empty();
    }
  }

  private static Optional<String> time(String text) {
    String iso = text.replace(' ', 'T').replace('t', 'T');
    try {
      if (iso.indexOf('T') < 0) {
        return Optional.of(LocalDate.parse(iso).toString());
      }
      if (iso.substring(iso.indexOf('T')).chars().noneMatch(c -> "Zz+-".indexOf(c) >= 0)) {
        return Optional.of(ISO_LOCAL_DATE_TIME.format(LocalDateTime.parse(iso)));
      }
      OffsetDateTime utc = OffsetDateTime.parse(iso).withOffsetSameInstant(ZoneOffset.UTC);
      return Optional.of(ISO_LOCAL_DATE_TIME.format(utc) + "Z");
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }
}
