package io.earmark.internal.sql;

import io.earmark.internal.predicate.Field;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The table whose columns a predicate names. */
record Table(String name, List<Field> fields) {

  boolean has(Token column) {
    return fields.stream().anyMatch(field -> field.name().equals(column.text()));
  }

  Field field(Token column) {
    return fields.stream()
        .filter(field -> field.name().equals(column.text()))
        .findFirst()
        .orElseThrow(
            () -> column.refuse(name + " has no column " + column.shown() + "." + nearest(column)));
  }

  private String nearest(Token column) {
    return fields.stream()
        .map(Field::name)
        .max(Comparator.comparingDouble(candidate -> likeness(candidate, column.text())))
        .filter(candidate -> likeness(candidate, column.text()) >= 0.4)
        .map(
            best ->
                column.as(
                    best.matches("[a-z_][a-z0-9_]*") ? Token.Kind.NAME : Token.Kind.QUOTED_NAME,
                    best,
                    ""))
        .map(best -> " Did you mean " + best.shown() + "?")
        .orElse("");
  }

  /** The share of their letter pairs that two names have in common. */
  private static double likeness(String a, String b) {
    Set<String> ofA = pairs(a);
    Set<String> ofB = pairs(b);
    return 2.0 * ofA.stream().filter(ofB::contains).count() / (ofA.size() + ofB.size());
  }

  private static Set<String> pairs(String word) {
    String padded = " " + word.toLowerCase(Locale.ROOT) + " ";
    return IntStream.range(1, padded.length())
        .mapToObj(i -> padded.substring(i - 1, i + 1))
        .collect(Collectors.toSet());
  }
}
