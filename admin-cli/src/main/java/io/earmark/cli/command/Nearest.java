package io.earmark.cli.command;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.function.Function;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Helps with a mistyped word. */
public final class Nearest {

  private Nearest() {}

  /** A sentence, after a space, that offers the nearest name or, if none is near, all of them. */
  public static String hint(String typed, Collection<String> names) {
    String word = typed.toLowerCase(Locale.ROOT);
    Function<String, Integer> distance =
        name -> LevenshteinDistance.getDefaultInstance().apply(word, name);
    return names.stream()
        .filter(name -> distance.apply(name) <= 2 || name.startsWith(word) || word.startsWith(name))
        .min(Comparator.comparing(distance))
        .map(name -> " Did you mean " + name + "?")
        .orElse(" Choose from " + String.join(", ", names) + ".");
  }
}
