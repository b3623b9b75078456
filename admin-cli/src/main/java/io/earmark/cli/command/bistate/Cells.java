package io.earmark.cli.command.bistate;

import io.earmark.bistate.Span;
import io.earmark.cli.output.Compound;
import io.earmark.cli.output.Text;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The values of an answer, as values that every format prints in full. */
final class Cells {

  /** What the driver makes of PostgreSQL's infinite dates and times. */
  private static final Set<Object> NO_END =
      Set.of(LocalDate.MAX, LocalDateTime.MAX, OffsetDateTime.MAX);

  private static final Set<Object> NO_START =
      Set.of(LocalDate.MIN, LocalDateTime.MIN, OffsetDateTime.MIN);

  private Cells() {}

  static @Nullable Object of(@Nullable Object value) {
    if (value == null) {
      return null;
    } else if (value instanceof Span<?> span) {
      return range(of(span.low()), of(span.high()));
    } else if (value instanceof byte[] bytes) {
      return "\\x" + HexFormat.of().formatHex(bytes);
    } else if (value instanceof Double || value instanceof Float) {
      // JSON has no number for NaN or an infinity.
      return Double.isFinite(((Number) value).doubleValue())
          ? new BigDecimal(value.toString())
          : value.toString();
    }
    return timeInFull(value);
  }

  private static Object timeInFull(Object value) {
    if (NO_END.contains(value)) {
      return "infinity";
    } else if (NO_START.contains(value)) {
      return "-infinity";
    } else if (value instanceof OffsetDateTime time) {
      return time.toInstant().toString();
    } else if (value instanceof LocalDateTime time) {
      return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
    }
    return value instanceof LocalTime time ? DateTimeFormatter.ISO_LOCAL_TIME.format(time) : value;
  }

  private static Compound range(@Nullable Object low, @Nullable Object high) {
    Map<String, @Nullable Object> ends = new LinkedHashMap<>();
    ends.put("low", low);
    ends.put("high", high);
    return new Compound(
        ends, Objects.equals(low, high) ? text(low) : text(low) + ".." + text(high));
  }

  private static String text(@Nullable Object end) {
    return end == null ? "" : Text.of(end);
  }
}
