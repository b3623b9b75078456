package io.earmark;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A reservation that has been granted, or one range of a quota.
 *
 * @param id its name
 * @param kind what it promises; a quota's range is {@code ESCROW}
 * @param target its column or, for a slot, its table
 * @param key its row's key as text; null for a slot
 * @param predicate a slot's predicate; otherwise null
 * @param take what is left to take, beside what open transactions have drawn
 * @param add what is left to add, likewise
 * @param value what its cell held when it was granted, as text; null for SQL's null, and for escrow
 *     and slots
 */
public record Reserved(
    ReservationId id,
    Reservation.Kind kind,
    String target,
    @Nullable String key,
    @Nullable String predicate,
    BigDecimal take,
    BigDecimal add,
    @Nullable String value)
    implements Serializable {

  private static final Map<Class<?>, Function<String, Object>> READERS =
      Map.ofEntries(
          Map.entry(String.class, text -> text),
          Map.entry(BigDecimal.class, BigDecimal::new),
          Map.entry(Integer.class, text -> new BigDecimal(text).intValueExact()),
          Map.entry(Long.class, text -> new BigDecimal(text).longValueExact()),
          Map.entry(Double.class, Double::valueOf),
          Map.entry(Boolean.class, Reserved::truth),
          Map.entry(UUID.class, UUID::fromString),
          Map.entry(LocalDate.class, LocalDate::parse),
          Map.entry(LocalTime.class, LocalTime::parse),
          Map.entry(LocalDateTime.class, LocalDateTime::parse),
          Map.entry(OffsetDateTime.class, OffsetDateTime::parse),
          Map.entry(Instant.class, text -> OffsetDateTime.parse(text).toInstant()));

  /**
   * The value as a {@code String}, {@code BigDecimal}, {@code Integer}, {@code Long}, {@code
   * Double}, {@code Boolean}, {@code UUID} or {@code java.time} value.
   */
  public <T> @Nullable T valueAs(Class<T> type) {
    try {
      Function<String, Object> reader = READERS.get(type);
      if (reader == null) {
        throw new IllegalArgumentException("No value is read as this type.");
      }
      return value == null ? null : type.cast(reader.apply(value));
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          "Cannot read the reserved value of %s[%s] as %s.".formatted(target, key, type.getName()),
          e);
    }
  }

  private static boolean truth(String text) {
    if (!text.equals("true") && !text.equals("false")) {
      throw new IllegalArgumentException("It is neither true nor false.");
    }
    return text.equals("true");
  }
}
