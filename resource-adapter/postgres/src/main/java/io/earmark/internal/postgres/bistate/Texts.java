package io.earmark.internal.postgres.bistate;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Arrays as text, so that many of different lengths can travel in one parameter. */
final class Texts {
  private Texts() {}

  static String array(List<? extends @Nullable String> texts) {
    return texts.stream()
        .map(
            one ->
                one == null ? "NULL" : '"' + one.replace("\\", "\\\\").replace("\"", "\\\"") + '"')
        .collect(joining(",", "{", "}"));
  }

  /** Names and values in turn, as {@code jsonb_object} takes them. */
  static String pairs(Map<String, ? extends @Nullable String> pattern) {
    List<@Nullable String> words = new ArrayList<>();
    pattern.forEach(
        (name, value) -> {
          words.add(name);
          words.add(value);
        });
    return array(words);
  }

  static List<String> pairs(Collection<Map<String, String>> patterns) {
    return patterns.stream().map(Texts::pairs).toList();
  }
}
