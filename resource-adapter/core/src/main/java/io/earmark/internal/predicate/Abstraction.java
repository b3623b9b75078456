package io.earmark.internal.predicate;

import io.earmark.internal.predicate.Formula.Within;
import io.earmark.internal.predicate.Ordering.Collation;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate.All;
import io.earmark.internal.predicate.RowPredicate.Any;
import io.earmark.internal.predicate.RowPredicate.Comparison;
import io.earmark.internal.predicate.RowPredicate.NullTest;
import io.earmark.internal.predicate.RowPredicate.Operator;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Turns a predicate into a formula that every matching row satisfies.
 *
 * <p>A column is a variable over the cells of its {@link Axis}. Where only the database knows how
 * two strings compare, each string gets a variable of its own, which says whether the column is
 * below it, equal to it or above it. That still tells {@code < 'm'} from {@code >= 'm'}.
 */
final class Abstraction {

  private static final int BELOW = 0;
  private static final int EQUAL = 1;
  private static final int ABOVE = 2;

  // The cells of a composite value.
  private static final int ALL_NULL = 0;
  private static final int PARTLY_NULL = 1;
  private static final int NONE_NULL = 2;

  private final Map<String, List<Comparison>> comparisons = new HashMap<>();
  private final Map<String, Axis> axes = new HashMap<>();
  private final Map<List<Object>, Integer> variables = new HashMap<>();

  private Abstraction() {}

  static Formula of(RowPredicate predicate) {
    Abstraction abstraction = new Abstraction();
    abstraction.collect(predicate);
    return abstraction.formula(predicate);
  }

  private void collect(RowPredicate predicate) {
    if (predicate instanceof All all) {
      all.parts().forEach(this::collect);
    } else if (predicate instanceof Any any) {
      any.parts().forEach(this::collect);
    } else if (predicate instanceof Comparison comparison) {
      comparisons.computeIfAbsent(comparison.column(), first -> new ArrayList<>()).add(comparison);
    }
  }

  private Formula formula(RowPredicate predicate) {
    if (predicate instanceof All all) {
      return Formula.and(all.parts().stream().map(this::formula).toList());
    } else if (predicate instanceof Any any) {
      return Formula.or(any.parts().stream().map(this::formula).toList());
    } else if (predicate instanceof NullTest test) {
      return nullTest(test);
    }
    return comparison((Comparison) predicate);
  }

  private Formula nullTest(NullTest test) {
    int fields = variable(test.column(), Family.COMPOSITE);
    return switch (test.nullness()) {
      case NULL -> within(variable(test.column()), Axis.NULL);
      case NOT_NULL -> notNull(test.column());
      case EVERY_FIELD_NULL -> within(fields, ALL_NULL);
      case SOME_FIELD_NOT_NULL -> within(fields, PARTLY_NULL, NONE_NULL);
      case NO_FIELD_NULL -> within(fields, NONE_NULL);
      case SOME_FIELD_NULL -> within(fields, ALL_NULL, PARTLY_NULL);
    };
  }

  private Formula comparison(Comparison test) {
    Axis axis = axis(test.column());
    if (!axis.ordering().equals(test.ordering())) {
      // The column's type changed between the times at which two predicates were read.
      return notNull(test.column());
    }
    Collation collation = test.ordering().collation();
    Formula byCodePoint = new Within(variable(test.column()), axis.passing(test));
    if (collation == Collation.PLAIN) {
      return byCodePoint;
    }
    boolean exact = collation == Collation.LOCALE && !test.operator().orders();
    List<Formula> sides = test.values().stream().map(value -> side(test, value)).toList();
    if (exact && sides.size() > 1) {
      return byCodePoint;
    }
    return Formula.and(
        List.of(
            exact ? byCodePoint : notNull(test.column()),
            test.operator() == Operator.IN ? Formula.or(sides) : Formula.and(sides)));
  }

  private Formula side(Comparison test, String value) {
    int side = variable(test.column(), value);
    return switch (test.operator()) {
      case IN -> within(side, EQUAL);
      case NOT_IN -> within(side, BELOW, ABOVE);
      case BELOW -> within(side, BELOW);
      case AT_MOST -> within(side, BELOW, EQUAL);
      case ABOVE -> within(side, ABOVE);
      case AT_LEAST -> within(side, EQUAL, ABOVE);
    };
  }

  private Formula notNull(String column) {
    return new Within(variable(column), axis(column).values());
  }

  private Axis axis(String column) {
    return axes.computeIfAbsent(column, first -> cut(comparisons.getOrDefault(column, List.of())));
  }

  private static Axis cut(List<Comparison> tests) {
    Ordering ordering = tests.isEmpty() ? Ordering.of(Family.OTHER) : tests.get(0).ordering();
    return new Axis(
        ordering,
        tests.stream()
            .filter(test -> test.ordering().equals(ordering))
            .flatMap(test -> test.values().stream())
            .toList());
  }

  private int variable(Object... name) {
    return variables.computeIfAbsent(List.of(name), first -> variables.size());
  }

  private static Formula within(int variable, int... cells) {
    BitSet set = new BitSet();
    for (int cell : cells) {
      set.set(cell);
    }
    return new Within(variable, set);
  }
}
