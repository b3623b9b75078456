package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import java.util.function.Function;

/** Reads the text of a configuration property. */
public final class Property {

  private Property() {}

  /** The value, or an error that names the property. */
  public static <T> T parse(String name, String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION, "Cannot read the property " + name + ": " + e.getMessage());
    }
  }
}
