package io.earmark.internal.escrow;

import java.util.regex.Pattern;

/** Commands that messages suggest. People paste them into a shell, where a name must stay text. */
public final class Shell {

  private static final Pattern SAFE = Pattern.compile("[\\w%+,./:=@-]+");

  private Shell() {}

  /** The text as one word of a POSIX shell. */
  public static String word(String text) {
    return SAFE.matcher(text).matches() ? text : "'" + text.replace("'", "'\\''") + "'";
  }

  /** The command that shows an item. */
  public static String showItem(String column, String key) {
    return "earmark item show " + word(column) + (key.startsWith("-") ? " -- " : " ") + word(key);
  }
}
