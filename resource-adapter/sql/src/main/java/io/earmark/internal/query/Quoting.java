package io.earmark.internal.query;

import org.jspecify.annotations.Nullable;

/** Keeps text from being read as SQL. */
public final class Quoting {
  private Quoting() {}

  /** As a name. */
  public static String name(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  /** As a value, whatever {@code standard_conforming_strings} is. */
  public static String text(@Nullable String text) {
    return text == null ? "null" : " E'" + text.replace("\\", "\\\\").replace("'", "''") + "'";
  }
}
