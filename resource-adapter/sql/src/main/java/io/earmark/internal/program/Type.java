package io.earmark.internal.program;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The types of a program's values. In Java each is a {@code BigDecimal}, {@code String}, {@code
 * Boolean}, {@code UUID}, {@code LocalDate}, {@code LocalTime}, {@code LocalDateTime} or {@code
 * Instant}.
 */
public enum Type {
  INTEGER("a whole number", "integer", "int", "smallint", "bigint"),
  NUMBER("a number", "numeric", "number", "decimal"),
  TEXT("text", "text", "varchar", "varchar2"),
  BOOLEAN("true or false", "boolean"),
  UUID("a UUID", "uuid"),
  DATE("a date such as 2030-01-31", "date"),
  TIME("a time such as 09:30", "time"),
  TIMESTAMP("a timestamp such as 2030-01-31T09:30", "timestamp"),
  INSTANT("a timestamp with a zone, such as 2030-01-31T09:30Z", "timestamptz");

  /** The most characters in a text. */
  public static final int MAX_TEXT = 10_000;

  /** The most digits on either side of a number's point. */
  public static final int MAX_DIGITS = 400;

  private static final int SHOWN = 60;
  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,3})?");
  private static final Pattern HEX =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  private final String expected;
  private final String names;

  Type(String expected, String... names) {
    this.expected = expected;
    this.names = String.join(" ", names);
  }

  static Optional<Type> named(String name) {
    return Stream.of(values())
        .filter(type -> List.of(type.names.split(" ")).contains(name))
        .findAny();
  }

  /** As a program declares it. */
  public String label() {
    return names.replaceFirst(" .*", "");
  }

  boolean isNumber() {
    return this == INTEGER || this == NUMBER;
  }

  /**
   * Whether a value of another type can stand for one of this. Text is read, but never as a number
   * or a truth.
   */
  boolean takes(Type other) {
    return this == other
        || (isNumber()
            ? other.isNumber()
            : this != BOOLEAN && (other == TEXT || (this == TEXT && other == UUID)));
  }

  static Type of(Object datum) {
    if (datum instanceof BigDecimal) {
      return NUMBER;
    } else if (datum instanceof Boolean) {
      return BOOLEAN;
    } else if (datum instanceof java.util.UUID) {
      return UUID;
    } else if (datum instanceof LocalDate) {
      return DATE;
    } else if (datum instanceof LocalTime) {
      return TIME;
    } else if (datum instanceof LocalDateTime) {
      return TIMESTAMP;
    }
    return datum instanceof Instant ? INSTANT : TEXT;
  }

  /**
   * Reads a value of this type. Nothing is rounded or cut.
   *
   * @throws Failure if it is none
   */
  public Object read(String text) {
    try {
      require(text.length() <= MAX_TEXT && isStorable(text));
      return switch (this) {
        case INTEGER -> number(text).setScale(0);
        case NUMBER -> number(text);
        case TEXT -> text;
        case BOOLEAN -> truth(text);
        case UUID -> java.util.UUID.fromString(matching(HEX, text));
        case DATE -> checked(LocalDate.parse(text));
        case TIME -> checked(LocalTime.parse(text));
        case TIMESTAMP -> checked(LocalDateTime.parse(text.replace(' ', 'T')));
        case INSTANT ->
            checked(
                    OffsetDateTime.parse(text.replace(' ', 'T'))
                        .withOffsetSameInstant(ZoneOffset.UTC))
                .toInstant();
      };
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
      throw new Failure(
          shown(text)
              + " is not "
              + (this == TEXT
                  ? "text of up to " + MAX_TEXT + " characters that PostgreSQL can store"
                  : expected));
    }
  }

  /** The text that {@link #read} takes. */
  public static String text(Object datum) {
    return datum instanceof BigDecimal number ? number.toPlainString() : datum.toString();
  }

  /** Whether PostgreSQL's text can hold it. */
  public static boolean isStorable(String text) {
    return text.codePoints().noneMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE);
  }

  /** Somebody's text, made fit for a message. */
  public static String shown(String text) {
    return "'"
        + (text.length() <= SHOWN ? text : text.substring(0, SHOWN) + "...")
            .replaceAll("[\\p{Cc}\\p{Cs}]", " ")
        + "'";
  }

  private static BigDecimal number(String text) {
    require(text.length() <= 3 * MAX_DIGITS);
    BigDecimal number = new BigDecimal(matching(DECIMAL, text));
    require(number.scale() <= MAX_DIGITS && number.precision() - number.scale() <= MAX_DIGITS);
    return number.setScale(Math.max(number.scale(), 0));
  }

  private static boolean truth(String text) {
    require(text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false"));
    return text.equalsIgnoreCase("true");
  }

  private static String matching(Pattern form, String text) {
    require(form.matcher(text).matches());
    return text;
  }

  private static <T extends TemporalAccessor> T checked(T time) {
    require(
        !time.isSupported(ChronoField.YEAR)
            || (time.get(ChronoField.YEAR) >= 1 && time.get(ChronoField.YEAR) <= 9999));
    require(
        !time.isSupported(ChronoField.NANO_OF_SECOND)
            || time.get(ChronoField.NANO_OF_SECOND) % 1000 == 0);
    return time;
  }

  private static void require(boolean condition) {
    if (!condition) {
      throw new IllegalArgumentException();
    }
  }
}
