package io.earmark.internal.query;

import org.jspecify.annotations.Nullable;

/** How SQL spells names and text. */
public final class Quoting {
  private Quoting() {}

  /** A word without quotes, as PostgreSQL reads it: it folds only A to Z. */
  public static String fold(String word) {
    StringBuilder folded = new StringBuilder();
    word.chars().forEach(c -> folded.append((char) (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c)));
    return folded.toString();
  }

  /** As a name. */
  public static String name(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  /** As a value, whatever {@code standard_conforming_strings} is. */
  public static String text(@Nullable String text) {
    return text == null ? "null" : " E'" + text.replace("\\", "\\\\").replace("'", "''") + "'";
  }
}
