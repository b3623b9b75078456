package io.earmark.internal.sql;

import io.earmark.internal.query.Quoting;
import java.math.BigDecimal;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads numbers. */
final class Decimals {

  /** On either side of the point: enough for any double. */
  static final int MAX_DIGITS = 400;

  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d++\\.?\\d*+|\\.\\d++)([eE][+-]?\\d++)?");

  private Decimals() {}

  static BigDecimal exact(String text) {
    String trimmed = text.trim();
    if (!NUMBER.matcher(trimmed).matches()) {
      throw new Misfit("it is not a finite number");
    }
    if (trimmed.length() <= 2 * MAX_DIGITS + 2 && !trimmed.matches(".*[eE][+-]?\\d{5,}")) {
      BigDecimal number = new BigDecimal(trimmed).stripTrailingZeros();
      if (number.scale() <= MAX_DIGITS && number.precision() - number.scale() <= MAX_DIGITS) {
        return number;
      }
    }
    throw new Misfit("a number has at most " + MAX_DIGITS + " digits on either side of the point");
  }

  static String exactOrSpecial(String text) {
    String special = special(text);
    return special == null ? exact(text).toPlainString() : special;
  }

  /** The double that a number is compared as, after rounding to a real if {@code narrow}. */
  static String floating(String text, boolean narrow) {
    String special = special(text);
    if (special != null) {
      return special;
    }
    BigDecimal number = exact(text);
    double rounded =
        narrow ? Float.parseFloat(number.toString()) : Double.parseDouble(number.toString());
    if (Double.isInfinite(rounded) || (rounded == 0 && number.signum() != 0)) {
      throw new Misfit("it is out of range");
    }
    return Double.toString(rounded);
  }

  static void requireWhole(BigDecimal number, String type) {
    int bits =
        switch (type) {
          case "smallint" -> Short.SIZE;
          case "integer" -> Integer.SIZE;
          default -> Long.SIZE;
        };
    if (number.scale() > 0) {
      throw new Misfit("it is not a whole number");
    } else if (number.toBigInteger().bitLength() >= bits) {
      throw new Misfit("it is out of range");
    }
  }

  private static @Nullable String special(String text) {
    return switch (Quoting.fold(text.trim())) {
      case "nan" -> "NaN";
      case "infinity", "+infinity", "inf", "+inf" -> "Infinity";
      case "-infinity", "-inf" -> "-Infinity";
      default -> null;
    };
  }
}
