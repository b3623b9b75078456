package io.earmark.internal.condition;

import java.math.BigDecimal;
import java.util.List;

/**
 * An amount that counts under a condition.
 *
 * @param condition when
 * @param amount how much
 */
public record Term(int condition, BigDecimal amount) {

  /** The same terms with the other sign, whose highest sum is these ones' lowest, negated. */
  public static List<Term> negated(List<Term> terms) {
    return terms.stream().map(term -> new Term(term.condition, term.amount.negate())).toList();
  }
}
