package io.earmark.jpa.internal;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.Set;
import java.util.UUID;
import org.eclipse.persistence.internal.helper.ConversionManager;
import org.jspecify.annotations.Nullable;

/** Between what EclipseLink has in a row and the text, numbers and booleans of a version. */
final class ColumnValues {

  private static final Set<Class<?>> TYPES =
      Set.of(
          String.class,
          Boolean.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigInteger.class,
          BigDecimal.class,
          UUID.class,
          LocalDate.class,
          LocalDateTime.class,
          OffsetDateTime.class);

  private ColumnValues() {}

  static boolean supports(Class<?> type) {
    return TYPES.contains(ConversionManager.getObjectClass(type));
  }

  static @Nullable Object toVersion(@Nullable Object value) {
    if (value == null || value instanceof Boolean) {
      return value;
    }
    return value instanceof Number ? new BigDecimal(value.toString()) : value.toString();
  }

  static @Nullable Object fromVersion(@Nullable Object value, Class<?> type) {
    if (value == null) {
      return null;
    } else if (type == LocalDate.class) {
      return LocalDate.parse(value.toString());
    } else if (type == LocalDateTime.class) {
      return LocalDateTime.parse(value.toString());
    } else if (type == OffsetDateTime.class) {
      return OffsetDateTime.parse(value.toString());
    } else if (type == UUID.class) {
      return UUID.fromString(value.toString());
    }
    return ConversionManager.getDefaultManager().convertObject(value, type);
  }
}
