package io.earmark.internal.wire;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.program.Type;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Checks of what a device sends. */
final class Limits {

  private Limits() {}

  static <T> T given(String name, @Nullable T value) {
    if (value == null) {
      throw bad("The request lacks " + name + ".");
    }
    return value;
  }

  static void within(String name, long value, long least, long most) {
    if (value < least || value > most) {
      throw bad(
          "In the request, %s is %d, but must be from %d to %d."
              .formatted(name, value, least, most));
    }
  }

  static void text(String name, @Nullable String value) {
    String text = given(name, value);
    if (text.length() > Type.MAX_TEXT || !Type.isStorable(text)) {
      throw bad(
          "In the request, "
              + name
              + " has more than "
              + Type.MAX_TEXT
              + " characters, or one that PostgreSQL cannot store.");
    }
  }

  static void amount(String name, @Nullable BigDecimal amount) {
    if (amount != null
        && (amount.signum() < 0
            || amount.precision() > Type.MAX_DIGITS
            || Math.abs((long) amount.scale()) > Type.MAX_DIGITS)) {
      throw bad(
          "In the request, "
              + name
              + " must be zero or more, with at most "
              + Type.MAX_DIGITS
              + " digits.");
    }
  }

  static <T> List<T> list(String name, @Nullable List<T> values, int most) {
    List<T> list = given(name, values);
    within("the count of " + name, list.size(), 0, most);
    return List.copyOf(list);
  }

  private static EarmarkException bad(String problem) {
    return new EarmarkException(ErrorCode.BAD_REQUEST, problem);
  }
}
