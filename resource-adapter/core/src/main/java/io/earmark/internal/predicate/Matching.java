package io.earmark.internal.predicate;

import io.earmark.internal.predicate.RowPredicate.All;
import io.earmark.internal.predicate.RowPredicate.Any;
import io.earmark.internal.predicate.RowPredicate.Comparison;
import io.earmark.internal.predicate.RowPredicate.NullTest;
import io.earmark.internal.predicate.RowPredicate.Nullness;
import java.time.DateTimeException;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Whether a row matches a predicate, as far as that can be told away from the database. */
public enum Matching {
  NO,
  MAYBE,
  YES;

  /**
   * Tests a row.
   *
   * @param row the text of each cell that is known, null for SQL's null
   */
  public static Matching of(RowPredicate predicate, Map<String, @Nullable String> row) {
    if (predicate instanceof All all) {
      return all.parts().stream()
          .map(part -> of(part, row))
          .min(Comparator.naturalOrder())
          .orElse(YES);
    } else if (predicate instanceof Any any) {
      return any.parts().stream()
          .map(part -> of(part, row))
          .max(Comparator.naturalOrder())
          .orElse(NO);
    } else if (predicate instanceof NullTest test) {
      boolean plain = test.nullness() == Nullness.NULL || test.nullness() == Nullness.NOT_NULL;
      return plain && row.containsKey(test.column())
          ? of((row.get(test.column()) == null) == (test.nullness() == Nullness.NULL))
          : MAYBE;
    }
    Comparison test = (Comparison) predicate;
    String cell = row.get(test.column());
    if (cell == null) {
      return row.containsKey(test.column()) ? NO : MAYBE;
    }
    return isDecidable(test) ? compare(test, cell) : MAYBE;
  }

  private static Matching of(boolean matches) {
    return matches ? YES : NO;
  }

  private static boolean isDecidable(Comparison test) {
    Ordering.Collation collation = test.ordering().collation();
    return test.ordering().family() != Ordering.Family.REAL
        && (collation == Ordering.Collation.PLAIN
            || (collation == Ordering.Collation.LOCALE && !test.operator().orders()));
  }

  private static Matching compare(Comparison test, String cell) {
    try {
      Point point = Point.of(test.ordering(), cell);
      IntStream orders =
          test.values().stream()
              .mapToInt(value -> point.compareTo(Point.of(test.ordering(), value)));
      return of(
          switch (test.operator()) {
            case IN -> orders.anyMatch(order -> order == 0);
            case NOT_IN -> orders.allMatch(order -> order != 0);
            case BELOW -> orders.allMatch(order -> order < 0);
            case AT_MOST -> orders.allMatch(order -> order <= 0);
            case ABOVE -> orders.allMatch(order -> order > 0);
            case AT_LEAST -> orders.allMatch(order -> order >= 0);
          });
    } catch (DateTimeException | NumberFormatException unreadable) {
      return MAYBE;
    }
  }
}
