package io.earmark.internal.query;

import io.earmark.internal.query.Expression.Column;
import io.earmark.internal.query.Expression.Form;
import io.earmark.internal.query.Expression.Literal;
import io.earmark.internal.query.Relation.Selection;
import io.earmark.internal.query.Relation.Table;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a statement may read, as patterns: each gives the texts of some columns. They come
 * from its tests of equality, so they cover at least what it reads, rows yet to come included.
 */
public final class Footprint {

  /** The most patterns for one mention of a table. */
  public static final int MAX_PATTERNS = 1000;

  private final Map<Column, String> kinds = new HashMap<>();
  private final Map<Column, Set<String>> values = new LinkedHashMap<>();

  private Footprint(Selection selection) {
    tables(selection)
        .forEach(
            table ->
                table
                    .heading()
                    .byText()
                    .forEach((name, kind) -> kinds.put(new Column(table.number(), name), kind)));
    List<Form> tests = selection.tests().stream().flatMap(Footprint::conjuncts).toList();
    for (int known = -1; known < values.size(); ) {
      known = values.size();
      for (Form test : tests) {
        List<Expression> sides = test.operands();
        if (test.is("=") || test.is("in (")) {
          narrow(sides.get(0), sides.subList(1, sides.size()));
        }
        if (test.is("=")) {
          narrow(sides.get(1), sides.subList(0, 1));
        }
      }
    }
  }

  /** The patterns for each table, by its number. */
  public static Map<Integer, Set<Map<String, String>>> of(Stream<Selection> selections) {
    Map<Integer, Set<Map<String, String>>> patterns = new TreeMap<>();
    selections.forEach(
        selection -> {
          Footprint footprint = new Footprint(selection);
          tables(selection)
              .forEach(
                  table ->
                      patterns
                          .computeIfAbsent(table.heading().id(), id -> new LinkedHashSet<>())
                          .addAll(footprint.patterns(table)));
        });
    return patterns;
  }

  private static Stream<Table> tables(Selection selection) {
    return selection.sources().stream().filter(Table.class::isInstance).map(Table.class::cast);
  }

  private static Stream<Form> conjuncts(Expression test) {
    if (!(test instanceof Form form)) {
      return Stream.empty();
    }
    return form.is("and")
        ? form.operands().stream().flatMap(Footprint::conjuncts)
        : Stream.of(form);
  }

  private void narrow(Expression side, List<Expression> choices) {
    String kind = kinds.get(side);
    if (kind == null || values.containsKey(side)) {
      return;
    }
    Set<String> texts = new LinkedHashSet<>();
    for (Expression choice : choices) {
      String text = choice instanceof Literal literal ? stored(literal, kind) : null;
      if (text != null) {
        texts.add(text);
      } else if (kind.equals(kinds.get(choice)) && values.containsKey(choice)) {
        texts.addAll(values.get(choice));
      } else {
        return;
      }
    }
    values.put((Column) side, texts);
  }

  /** The text of a column that equals a value, if that is certain. */
  private static @Nullable String stored(Literal literal, String kind) {
    String text = literal.text();
    if (text == null || !Set.of("", kind, "bigint", "numeric").contains(literal.type())) {
      return null;
    }
    return switch (kind) {
      case "integer" -> text.matches("-?\\d{1,30}") ? new BigInteger(text).toString() : null;
      case "uuid" ->
          text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}")
              ? text.toLowerCase(Locale.ROOT)
              : null;
      case "date" -> text.matches("\\d{4}-\\d\\d-\\d\\d") ? text : null;
      case "boolean" -> text.matches("true|false") ? text : null;
      default -> text;
    };
  }

  private List<Map<String, String>> patterns(Table table) {
    List<Map<String, String>> patterns = List.of(Map.of());
    for (Map.Entry<Column, Set<String>> fixed : values.entrySet()) {
      if (fixed.getKey().source() == table.number()
          && (long) patterns.size() * fixed.getValue().size() <= MAX_PATTERNS) {
        List<Map<String, String>> narrower = new ArrayList<>();
        for (Map<String, String> pattern : patterns) {
          for (String text : fixed.getValue()) {
            Map<String, String> one = new TreeMap<>(pattern);
            one.put(fixed.getKey().name(), text);
            narrower.add(one);
          }
        }
        patterns = narrower;
      }
    }
    return patterns;
  }
}
