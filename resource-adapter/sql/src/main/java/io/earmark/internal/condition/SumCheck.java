package io.earmark.internal.condition;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The ways to check that a sum stays under a limit in every outcome. None lets a violation through.
 * A lower limit is an upper one on the negated terms.
 */
public enum SumCheck {
  /** The bounded check and, where that fails, the exact one. */
  AUTO,
  /** Fails only if some outcome is over the limit. */
  EXACT,
  /** Counts every uncertain amount that is positive, and none that is negative. */
  BOUNDED,
  /** Exact for the uncertain amounts that are greatest in size, and bounded for the rest. */
  OPTIMIZED;

  /** How many amounts the optimized check takes exactly. */
  static final int GREATEST = 8;

  /** Whether the sum is sure not to exceed the limit. */
  public boolean passes(Diagrams diagrams, List<Term> terms, BigDecimal limit) {
    return switch (this) {
      case AUTO -> BOUNDED.passes(diagrams, terms, limit) || EXACT.passes(diagrams, terms, limit);
      case EXACT -> Peak.of(diagrams, terms).value().compareTo(limit) <= 0;
      case BOUNDED -> bound(terms).compareTo(limit) <= 0;
      case OPTIMIZED -> {
        List<Term> sorted = new ArrayList<>(terms);
        sorted.sort(
            Comparator.comparing((Term term) -> term.condition() <= Diagrams.ALWAYS)
                .thenComparing(term -> term.amount().abs(), Comparator.reverseOrder()));
        int exact = Math.min(GREATEST, sorted.size());
        BigDecimal rest = bound(sorted.subList(exact, sorted.size()));
        yield EXACT.passes(diagrams, sorted.subList(0, exact), limit.subtract(rest));
      }
    };
  }

  private static BigDecimal bound(List<Term> terms) {
    return terms.stream()
        .filter(term -> term.condition() != Diagrams.NEVER)
        .filter(term -> term.condition() == Diagrams.ALWAYS || term.amount().signum() > 0)
        .map(Term::amount)
        .reduce(BigDecimal.ZERO, BigDecimal::add);
  }
}
