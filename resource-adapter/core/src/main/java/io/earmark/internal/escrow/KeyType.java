package io.earmark.internal.escrow;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * A type of key column, and its one spelling: the text that the guards make of the same value.
 *
 * <p>Keys are spelled here rather than by the database so that a bad one fails its own call, not a
 * whole batch. A row is only ever matched by the database's spelling, so a disagreement could make
 * a key unknown but never split an item in two.
 */
public enum KeyType {
  TEXT("text"),
  /** Text in which trailing spaces do not count. */
  PADDED_TEXT("text"),
  SMALLINT("a smallint"),
  INTEGER("an integer"),
  BIGINT("a bigint"),
  NUMERIC("a number"),
  UUID("a UUID"),
  BOOLEAN("true or false"),
  DATE("a date such as 2030-01-31"),
  TIMESTAMP("a timestamp such as 2030-01-31T09:30:00"),
  INSTANT("a timestamp with a zone, such as 2030-01-31T09:30:00Z");

  private static final int MAX_DIGITS = 1000;
  private static final Pattern UUID_FORM =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  private final String expected;

  KeyType(String expected) {
    this.expected = expected;
  }

  /** What a value must be, for an error message. */
  String expected() {
    return expected;
  }

  /** The stored form of a value, given as its Java type or as text; empty if it is neither. */
  Optional<String> spell(Object value) {
    try {
      return Optional.of(
          switch (this) {
            case TEXT -> text(value);
            case PADDED_TEXT -> withoutPadding(text(value));
            case SMALLINT -> Short.toString(number(value).shortValueExact());
            case INTEGER -> Integer.toString(number(value).intValueExact());
            case BIGINT -> Long.toString(number(value).longValueExact());
            case NUMERIC -> number(value).stripTrailingZeros().toPlainString();
            case UUID -> matching(UUID_FORM, value);
            case BOOLEAN -> bool(value);
            case DATE -> inRange(LocalDate.parse(value.toString())).toString();
            case TIMESTAMP -> timestamp(LocalDateTime.parse(value.toString().replace(' ', 'T')));
            case INSTANT -> timestamp(utc(value)) + "Z";
          });
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
      return Optional.empty();
    }
  }

  private static String text(Object value) {
    require(value instanceof CharSequence || value instanceof Character);
    String text = value.toString();
    require(
        text.codePoints().noneMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE));
    return text;
  }

  private static String withoutPadding(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }

  private static BigDecimal number(Object value) {
    require(value instanceof Number || value instanceof CharSequence);
    String text = value.toString();
    require(text.length() <= MAX_DIGITS);
    BigDecimal number = new BigDecimal(text);
    require(Math.abs((long) number.scale()) <= MAX_DIGITS);
    return number;
  }

  private static String matching(Pattern form, Object value) {
    require(form.matcher(value.toString()).matches());
    return value.toString().toLowerCase(Locale.ROOT);
  }

  private static String bool(Object value) {
    String text = value.toString().toLowerCase(Locale.ROOT);
    require(text.equals("true") || text.equals("false"));
    return text;
  }

  private static LocalDateTime utc(Object value) {
    Instant instant =
        value instanceof TemporalAccessor time
            ? Instant.from(time)
            : OffsetDateTime.parse(value.toString().replace(' ', 'T')).toInstant();
    return LocalDateTime.ofInstant(instant, ZoneOffset.UTC);
  }

  private static String timestamp(LocalDateTime time) {
    require(time.get(ChronoField.NANO_OF_SECOND) % 1000 == 0);
    return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(inRange(time));
  }

  private static <T extends TemporalAccessor> T inRange(T time) {
    int year = time.get(ChronoField.YEAR);
    require(year >= 1 && year <= 9999);
    return time;
  }

  private static void require(boolean condition) {
    if (!condition) {
      throw new IllegalArgumentException();
    }
  }
}
