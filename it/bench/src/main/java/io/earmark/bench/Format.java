package io.earmark.bench;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Locale;

/** How scores are printed. The only text in one is an {@link Entry}'s name, so none is escaped. */
enum Format {
  TABLE(
      "contender           per second     p50 ms     p99 ms\n",
      "%-18s %11.1f %10.2f %10.2f",
      "\n",
      ""),
  JSON(
      "[\n",
      "  {\"contender\": \"%s\", \"perSecond\": %.1f, \"p50Ms\": %.2f, \"p99Ms\": %.2f}",
      ",\n",
      "\n]"),
  CSV("contender,perSecond,p50Ms,p99Ms\n", "%s,%.1f,%.2f,%.2f", "\n", "");

  private final String head;
  private final String row;
  private final String between;
  private final String tail;

  Format(String head, String row, String between, String tail) {
    this.head = head;
    this.row = row;
    this.between = between;
    this.tail = tail;
  }

  String render(List<Score> scores) {
    return scores.stream()
        .map(
            s ->
                String.format(Locale.ROOT, row, s.contender(), s.perSecond(), s.p50Ms(), s.p99Ms()))
        .collect(joining(between, head, tail));
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
