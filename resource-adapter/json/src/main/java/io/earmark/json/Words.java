package io.earmark.json;

import static java.util.Comparator.comparingInt;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** How names are spelled in documents, and how a client's text is shown in a message. */
final class Words {
  private static final int MAX_QUOTED = 60;
  private static final Pattern UNPRINTABLE =
      Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]");
  private static final Pattern PLAIN = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_]{0,59}");

  private Words() {}

  /** A constant as documents spell it: {@code half-even}. */
  static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** A field as a step of a place. An odd name is quoted, so that it cannot pass for more steps. */
  static String step(String name) {
    return PLAIN.matcher(name).matches() ? "." + name : "[" + quoted(name) + "]";
  }

  static String quoted(String text) {
    return "'" + printable(cut(text)) + (text.length() > MAX_QUOTED ? "...'" : "'");
  }

  /** Without what could start a line in a log, control a terminal or reorder what is shown. */
  static String printable(String text) {
    return UNPRINTABLE.matcher(text).replaceAll("?");
  }

  /** The choice that was probably meant, or else all of them. */
  static String advice(String given, List<String> choices) {
    String typed = cut(given).toLowerCase(Locale.ROOT);
    return choices.stream()
        .min(comparingInt(choice -> distance(typed, choice)))
        .filter(choice -> distance(typed, choice) <= Math.min(2, choice.length() - 1))
        .map(choice -> "Did you mean '" + choice + "'?")
        .orElse("Expected one of: " + String.join(", ", choices) + ".");
  }

  private static String cut(String text) {
    return text.substring(0, Math.min(text.length(), MAX_QUOTED));
  }

  /** The fewest characters to insert, delete or replace. */
  private static int distance(String from, String to) {
    int[] above = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 0; i < from.length(); i++) {
      int[] row = new int[above.length];
      row[0] = i + 1;
      for (int j = 0; j < to.length(); j++) {
        int replacing = above[j] + (from.charAt(i) == to.charAt(j) ? 0 : 1);
        row[j + 1] = Math.min(replacing, Math.min(row[j], above[j + 1]) + 1);
      }
      above = row;
    }
    return above[to.length()];
  }
}
