package io.earmark.change;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.ZonedDateTime;
import java.time.temporal.TemporalAccessor;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Brings the values in change sets to the four types that they travel as, within their limits. */
final class Values {
  private static final int MAX_QUOTED = 60;

  private Values() {}

  static Map<String, @Nullable Object> of(Map<String, ? extends @Nullable Object> given) {
    if (given.size() > ChangeSet.MAX_COLUMNS) {
      throw bad("A row or an input has at most " + ChangeSet.MAX_COLUMNS + " values.");
    }
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    given.forEach((name, value) -> values.put(name("A column's name", name), of(name, value)));
    return Collections.unmodifiableMap(values);
  }

  private static @Nullable Object of(String name, @Nullable Object value) {
    if (value == null || value instanceof Boolean) {
      return value;
    } else if (value instanceof Number number) {
      return number(name, number);
    } else if (value instanceof ZonedDateTime time) {
      return time.toOffsetDateTime().toString();
    } else if (value instanceof Enum<?> constant) {
      return constant.name();
    } else if (value instanceof CharSequence
        || value instanceof Character
        || value instanceof UUID
        || value instanceof TemporalAccessor) {
      return text("The value of " + quoted(name), value.toString(), ChangeSet.MAX_TEXT);
    }
    throw new EarmarkException(
        ErrorCode.BAD_VALUE,
        "The value of %s is a %s. Give it as text, as SQL would read it."
            .formatted(quoted(name), value.getClass().getSimpleName()));
  }

  static BigDecimal number(String name, Number number) {
    try {
      BigDecimal exact =
          number instanceof BigDecimal same
              ? same
              : number instanceof BigInteger whole
                  ? new BigDecimal(whole)
                  : new BigDecimal(number.toString());
      if (exact.unscaledValue().bitLength() <= 4 * ChangeSet.MAX_DIGITS
          && exact.precision() <= ChangeSet.MAX_DIGITS
          && Math.abs((long) exact.scale()) <= ChangeSet.MAX_DIGITS) {
        return exact;
      }
    } catch (NumberFormatException e) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE, "The value of " + quoted(name) + " is not a finite number.", e);
    }
    throw new EarmarkException(
        ErrorCode.BAD_VALUE,
        "The value of %s has more than %d digits.".formatted(quoted(name), ChangeSet.MAX_DIGITS));
  }

  static Key key(Key key) {
    if (key.parts().isEmpty() || key.parts().size() > ChangeSet.MAX_COLUMNS) {
      throw new EarmarkException(
          ErrorCode.BAD_KEY, "A key cannot have " + key.parts().size() + " parts.");
    }
    return new Key(
        key.parts().stream().<Object>map(part -> requireNonNull(of("a key", part))).toList());
  }

  static String name(String what, String name) {
    if (name == null || name.isBlank() || name.codePoints().anyMatch(Character::isISOControl)) {
      throw bad(what + " is missing, or has a control character.");
    }
    return text(what, name, ChangeSet.MAX_NAME);
  }

  static @Nullable String version(@Nullable String version) {
    return version == null ? null : name("A row's version", version);
  }

  private static String text(String what, String text, int most) {
    if (text.length() > most) {
      throw bad(what + " has more than " + most + " characters.");
    }
    if (text.codePoints().anyMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE)) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE, what + " has a NUL or half a surrogate pair.");
    }
    return text;
  }

  static String quoted(String name) {
    String shown = name.length() > MAX_QUOTED ? name.substring(0, MAX_QUOTED) + "..." : name;
    return "'" + shown.replaceAll("[\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]", "?") + "'";
  }

  static EarmarkException bad(String message) {
    return new EarmarkException(ErrorCode.BAD_REQUEST, message);
  }
}
