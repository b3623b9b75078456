package io.earmark.internal.predicate;

import io.earmark.internal.predicate.Formula.And;
import io.earmark.internal.predicate.Formula.Or;
import io.earmark.internal.predicate.Formula.Within;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides whether one row could match two predicates, whatever the table holds today.
 *
 * <p>That is satisfiability, so the search is bounded. It narrows each variable by what must hold,
 * drops the alternatives that this rules out, and tries in turn those of the choice that has the
 * fewest left. When it runs out of steps it answers yes, which is always safe.
 */
public final class Overlap {

  /** How many parts of a formula one question may look at. */
  static final int STEPS = 200_000;

  private int steps;

  private Overlap() {}

  /** False only if no row can match both. */
  public static boolean possible(RowPredicate a, RowPredicate b) {
    Formula both = Abstraction.of(RowPredicate.all(List.of(a, b)));
    return new Overlap().satisfiable(both, List.of(), Map.of());
  }

  /** True only if every row that matches the first also matches the second. */
  public static boolean implies(RowPredicate narrow, RowPredicate wide) {
    return !possible(narrow, complement(wide));
  }

  private static RowPredicate complement(RowPredicate predicate) {
    if (predicate instanceof RowPredicate.All all) {
      return RowPredicate.any(all.parts().stream().map(Overlap::complement).toList());
    } else if (predicate instanceof RowPredicate.Any any) {
      return RowPredicate.all(any.parts().stream().map(Overlap::complement).toList());
    } else if (predicate instanceof RowPredicate.NullTest test) {
      return new RowPredicate.NullTest(test.column(), test.nullness().negated());
    }
    RowPredicate.Comparison test = (RowPredicate.Comparison) predicate;
    return RowPredicate.any(
        List.of(
            new RowPredicate.NullTest(test.column(), RowPredicate.Nullness.NULL),
            new RowPredicate.Comparison(
                test.column(), test.ordering(), test.operator().negated(), test.values())));
  }

  private boolean satisfiable(Formula chosen, List<Or> pending, Map<Integer, BitSet> before) {
    steps += before.size() + 1;
    if (steps > STEPS) {
      return true;
    }
    Map<Integer, BitSet> known = new HashMap<>(before);
    List<Or> choices = new ArrayList<>(pending);
    if (!assume(chosen, known, choices)) {
      return false;
    }
    if (choices.isEmpty()) {
      return true;
    }
    choices.replaceAll(or -> new Or(or.parts().stream().filter(p -> open(p, known)).toList()));
    choices.sort((x, y) -> Integer.compare(x.parts().size(), y.parts().size()));
    for (Formula alternative : choices.remove(0).parts()) {
      if (satisfiable(alternative, choices, known)) {
        return true;
      }
    }
    return false;
  }

  /** Narrows what is known and puts off the choices. False on a contradiction. */
  private boolean assume(Formula formula, Map<Integer, BitSet> known, List<Or> choices) {
    steps++;
    if (formula instanceof Within within) {
      BitSet cells = (BitSet) within.cells().clone();
      cells.and(known.getOrDefault(within.variable(), cells));
      known.put(within.variable(), cells);
      return !cells.isEmpty();
    } else if (formula instanceof And and) {
      return and.parts().stream().allMatch(part -> assume(part, known, choices));
    }
    choices.add((Or) formula);
    return true;
  }

  /** Whether a formula survives what is known, each of its tests taken alone. */
  private boolean open(Formula formula, Map<Integer, BitSet> known) {
    steps++;
    if (formula instanceof Within within) {
      return within.cells().intersects(known.getOrDefault(within.variable(), within.cells()));
    } else if (formula instanceof And and) {
      return and.parts().stream().allMatch(part -> open(part, known));
    }
    return ((Or) formula).parts().stream().anyMatch(part -> open(part, known));
  }
}
