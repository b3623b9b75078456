package io.earmark.internal.postgres;

import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.Ordering;
import io.earmark.internal.predicate.Ordering.Collation;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.predicate.RowPredicate.All;
import io.earmark.internal.predicate.RowPredicate.Any;
import io.earmark.internal.predicate.RowPredicate.Comparison;
import io.earmark.internal.predicate.RowPredicate.NullTest;
import io.earmark.internal.predicate.RowPredicate.Nullness;
import io.earmark.internal.predicate.RowPredicate.Operator;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Predicates as the database keeps them, and the columns that they are read against.
 *
 * <p>The stored form is an array of text that {@code earmark.matches} walks: the format's number,
 * then one node. A node starts with its tag and its length in elements, so it can be skipped.
 *
 * <pre>
 * all | any   length  node...
 * NULLNESS    3       column
 * OPERATOR    length  column  FAMILY  COLLATION  name  count  value...  label...
 * </pre>
 *
 * A word in capitals is a constant of that enum, in lower case. Databases hold these words, so a
 * constant cannot be renamed.
 */
final class StoredPredicates {

  private static final String FORMAT = "1";

  private StoredPredicates() {}

  static Field field(ResultSet row) throws SQLException {
    return new Field(
        row.getString("name"),
        row.getString("type"),
        new Ordering(
            constant(Family.class, row.getString("family")),
            constant(Collation.class, row.getString("rule")),
            row.getString("ordered_by"),
            List.of((String[]) row.getArray("labels").getArray())));
  }

  static List<String> encode(RowPredicate predicate) {
    List<String> stored = new ArrayList<>(List.of(FORMAT));
    write(predicate, stored);
    return List.copyOf(stored);
  }

  static RowPredicate decode(List<String> stored) {
    if (stored.isEmpty() || !stored.get(0).equals(FORMAT)) {
      throw new IllegalArgumentException("A stored predicate is not of format " + FORMAT + ".");
    }
    return read(stored.subList(1, stored.size()));
  }

  private static void write(RowPredicate predicate, List<String> out) {
    int start = out.size();
    if (predicate instanceof All all) {
      out.addAll(List.of("all", ""));
      all.parts().forEach(part -> write(part, out));
    } else if (predicate instanceof Any any) {
      out.addAll(List.of("any", ""));
      any.parts().forEach(part -> write(part, out));
    } else if (predicate instanceof NullTest test) {
      out.addAll(List.of(word(test.nullness()), "", test.column()));
    } else if (predicate instanceof Comparison test) {
      Ordering ordering = test.ordering();
      out.addAll(List.of(word(test.operator()), "", test.column()));
      out.addAll(List.of(word(ordering.family()), word(ordering.collation()), ordering.name()));
      out.add(Integer.toString(test.values().size()));
      out.addAll(test.values());
      out.addAll(ordering.labels());
    }
    out.set(start + 1, Integer.toString(out.size() - start));
  }

  private static RowPredicate read(List<String> node) {
    String tag = node.get(0);
    if (tag.equals("all") || tag.equals("any")) {
      List<RowPredicate> parts = new ArrayList<>();
      int at = 2;
      while (at < node.size()) {
        int end = at + Integer.parseInt(node.get(at + 1));
        parts.add(read(node.subList(at, end)));
        at = end;
      }
      return tag.equals("all") ? new All(parts) : new Any(parts);
    }
    if (node.size() == 3) {
      return new NullTest(node.get(2), constant(Nullness.class, tag));
    }
    int labels = 7 + Integer.parseInt(node.get(6));
    return new Comparison(
        node.get(2),
        new Ordering(
            constant(Family.class, node.get(3)),
            constant(Collation.class, node.get(4)),
            node.get(5),
            node.subList(labels, node.size())),
        constant(Operator.class, tag),
        node.subList(7, labels));
  }

  private static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  private static <E extends Enum<E>> E constant(Class<E> type, String word) {
    return Enum.valueOf(type, word.toUpperCase(Locale.ROOT));
  }
}
