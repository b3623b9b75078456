package io.earmark.internal.sql;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.sql.Token.Kind;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Puts in place of each {@code ?} the literal that says the same as a Java value. */
final class Placeholders {

  private static final int HALF_A_MICRO = 500;

  /** The type that JDBC gives a value, where its literal would have another or none. */
  private static final Map<Class<?>, String> TYPES =
      Map.ofEntries(
          Map.entry(Long.class, "bigint"),
          Map.entry(Double.class, "float8"),
          Map.entry(BigDecimal.class, "numeric"),
          Map.entry(BigInteger.class, "numeric"),
          Map.entry(LocalDate.class, "date"),
          Map.entry(LocalTime.class, "time"),
          Map.entry(LocalDateTime.class, "timestamp"),
          Map.entry(Instant.class, "timestamptz"),
          Map.entry(OffsetDateTime.class, "timestamptz"),
          Map.entry(ZonedDateTime.class, "timestamptz"));

  private Placeholders() {}

  static List<Token> fill(List<Token> tokens, List<Object> values) {
    return fill(tokens, values, Placeholders::literal);
  }

  /** For a statement, which computes with its values, and so needs their types. */
  static List<Token> fillTyped(List<Token> tokens, List<@Nullable Object> values) {
    List<Optional<Object>> given = values.stream().map(Optional::ofNullable).toList();
    return fill(
        tokens,
        given,
        (place, value) ->
            value.map(one -> typed(place, one)).orElse(place.as(Kind.NULL, "null", "")));
  }

  private static Token typed(Token place, Object value) {
    if (value instanceof byte[] bytes) {
      return place.as(Kind.STRING, "\\x" + HexFormat.of().formatHex(bytes), "bytea");
    }
    Token token = literal(place, value);
    return token.as(token.kind(), token.text(), TYPES.getOrDefault(value.getClass(), token.type()));
  }

  private static <T> List<Token> fill(
      List<Token> tokens, List<T> values, BiFunction<Token, T, Token> literal) {
    long places = tokens.stream().filter(token -> token.kind() == Kind.PLACEHOLDER).count();
    if (places != values.size()) {
      throw new EarmarkException(
          ErrorCode.BAD_PREDICATE,
          "The predicate needs one value for each ?. It has %d, and was given %d."
              .formatted(places, values.size()));
    }
    Iterator<T> next = values.iterator();
    List<Token> filled = new ArrayList<>();
    for (Token token : tokens) {
      filled.add(token.kind() == Kind.PLACEHOLDER ? literal.apply(token, next.next()) : token);
    }
    return filled;
  }

  private static Token literal(Token place, Object value) {
    if (value instanceof String || value instanceof Character || value instanceof UUID) {
      return Lexer.storable(string(place, value));
    } else if (value instanceof Enum<?> constant) {
      return string(place, constant.name());
    } else if (value instanceof Boolean) {
      return place.as(Kind.BOOLEAN, value.toString(), "");
    } else if (value instanceof Number number) {
      return number(place, number);
    }
    try {
      return time(place, value);
    } catch (DateTimeException e) {
      throw place.refuse(value + " is out of range. For no end, give the String \"infinity\".");
    }
  }

  private static Token number(Token place, Number value) {
    if (value instanceof Float) {
      // As a bare number it would be compared as a double, and 0.1f would not find 0.1.
      return place.as(Kind.STRING, value.toString(), "real");
    } else if (value instanceof Double wide && !Double.isFinite(wide)) {
      return string(place, value);
    } else if (value instanceof Double
        || value instanceof BigDecimal
        || value instanceof BigInteger
        || value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte) {
      return place.as(Kind.NUMBER, value.toString(), "");
    }
    throw unusable(place, value);
  }

  /** Rounded to the microsecond, as the driver rounds what the holder will write. */
  private static Token time(Token place, Object value) {
    if (value instanceof LocalDate) {
      return string(place, value);
    } else if (value instanceof LocalTime time) {
      LocalTime rounded = time.plusNanos(HALF_A_MICRO).truncatedTo(ChronoUnit.MICROS);
      return string(place, rounded.getHour() < time.getHour() ? "24:00" : rounded);
    } else if (value instanceof LocalDateTime time) {
      return string(place, time.plusNanos(HALF_A_MICRO).truncatedTo(ChronoUnit.MICROS));
    } else if (value instanceof Instant time) {
      return string(place, time.plusNanos(HALF_A_MICRO).truncatedTo(ChronoUnit.MICROS));
    } else if (value instanceof OffsetDateTime time) {
      return string(place, time.plusNanos(HALF_A_MICRO).truncatedTo(ChronoUnit.MICROS));
    } else if (value instanceof ZonedDateTime time) {
      return time(place, time.toOffsetDateTime());
    }
    throw unusable(place, value);
  }

  private static Token string(Token place, Object value) {
    return place.as(Kind.STRING, value.toString(), "");
  }

  private static EarmarkException unusable(Token place, Object value) {
    return place.refuse(
        "a ? cannot stand for a "
            + value.getClass().getName()
            + ". Give a String, a number, a Boolean, a UUID, an enum, or a date or time of java.time.");
  }
}
