package io.earmark.internal.predicate;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.UUID;

/**
 * Where a value lies among those of its type.
 *
 * @param region PostgreSQL puts NaN above infinity
 * @param number the place of a finite value; for a discrete type, in its smallest steps
 * @param text the place of a string
 */
record Point(Region region, BigDecimal number, String text) implements Comparable<Point> {

  private static final long MICROS_A_DAY = 86_400_000_000L;

  enum Region {
    MINUS_INFINITY,
    FINITE,
    INFINITY,
    NAN
  }

  static Point of(Ordering ordering, String value) {
    return switch (ordering.family()) {
      case TEXT, CHAR -> new Point(Region.FINITE, BigDecimal.ZERO, value);
      case ENUM -> at(BigDecimal.valueOf(ordering.labels().indexOf(value)));
      default ->
          switch (value) {
            case "-Infinity", "-infinity" -> new Point(Region.MINUS_INFINITY, BigDecimal.ZERO, "");
            case "Infinity", "infinity" -> new Point(Region.INFINITY, BigDecimal.ZERO, "");
            case "NaN" -> new Point(Region.NAN, BigDecimal.ZERO, "");
            default -> at(number(ordering.family(), value));
          };
    };
  }

  private static Point at(BigDecimal number) {
    return new Point(Region.FINITE, number, "");
  }

  private static BigDecimal number(Ordering.Family family, String value) {
    return switch (family) {
      // Releases of Java spell some doubles differently, so the digits themselves will not do.
      case REAL, DOUBLE -> new BigDecimal(Double.parseDouble(value));
      case BOOLEAN -> value.equals("true") ? BigDecimal.ONE : BigDecimal.ZERO;
      case UUID -> new BigDecimal(new BigInteger(value.replace("-", ""), 16));
      case DATE -> BigDecimal.valueOf(LocalDate.parse(value).toEpochDay());
      case TIME ->
          BigDecimal.valueOf(
              value.equals("24:00") ? MICROS_A_DAY : LocalTime.parse(value).toNanoOfDay() / 1000);
      case TIMESTAMP -> micros(LocalDateTime.parse(value).toInstant(ZoneOffset.UTC));
      case TIMESTAMPTZ -> micros(Instant.parse(value));
      default -> new BigDecimal(value);
    };
  }

  private static BigDecimal micros(Instant instant) {
    return BigDecimal.valueOf(instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1000);
  }

  /** Whether a discrete type has a value here. */
  boolean isWhole() {
    return number.compareTo(number.setScale(0, RoundingMode.FLOOR)) == 0;
  }

  /** Whether a discrete type has no value between this point and a higher one. */
  boolean adjoins(Point higher) {
    return region == Region.FINITE
        && higher.region == Region.FINITE
        && number.setScale(0, RoundingMode.FLOOR).add(BigDecimal.ONE).compareTo(higher.number) >= 0;
  }

  @Override
  public int compareTo(Point other) {
    int order = region.compareTo(other.region);
    if (order == 0) {
      order = number.compareTo(other.number);
    }
    return order != 0
        ? order
        : Arrays.compareUnsigned(
            text.getBytes(StandardCharsets.UTF_8), other.text.getBytes(StandardCharsets.UTF_8));
  }
}
