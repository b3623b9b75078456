package io.earmark.change;

import static java.util.Objects.requireNonNull;

import io.earmark.Cell;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.stream.Stream;

/**
 * A cell's new value as a linear function of today's values: {@code gradient} times its own, plus
 * each term, plus {@code constant}. It is worked out exactly, and rounded once, to the column's
 * scale.
 *
 * @param gradient the factor of the cell's own value; zero if that does not count
 * @param terms the other cells that count
 * @param constant what is added
 * @param rounding how to round. With {@code UNNECESSARY}, a result that needs it is refused
 */
public record Formula(
    BigDecimal gradient, List<Term> terms, BigDecimal constant, RoundingMode rounding)
    implements Serializable {
  /** The most terms in a formula. */
  public static final int MAX_TERMS = 100;

  /**
   * A factor times a cell's value.
   *
   * @param factor the factor
   * @param cell the cell
   */
  public record Term(BigDecimal factor, Cell cell) implements Serializable {
    /** Checks the limits. */
    public Term {
      factor = Values.number("factor", factor);
      cell = new Cell(Values.name("A column's name", cell.column()), Values.key(cell.key()));
    }
  }

  /** Checks the limits. */
  public Formula {
    requireNonNull(rounding, "rounding");
    gradient = Values.number("gradient", gradient);
    constant = Values.number("constant", constant);
    if (terms.size() > MAX_TERMS) {
      throw Values.bad("A formula has at most " + MAX_TERMS + " terms.");
    }
    terms = List.copyOf(terms);
  }

  /** The cell's own value times a factor: 1.1 raises it by a tenth. */
  public static Formula times(BigDecimal gradient, RoundingMode rounding) {
    return new Formula(gradient, List.of(), BigDecimal.ZERO, rounding);
  }

  /** This, plus a factor times another cell's value. */
  public Formula plus(BigDecimal factor, Cell cell) {
    return new Formula(
        gradient,
        Stream.concat(terms.stream(), Stream.of(new Term(factor, cell))).toList(),
        constant,
        rounding);
  }

  /** This, plus an amount. */
  public Formula plus(BigDecimal amount) {
    return new Formula(gradient, terms, constant.add(amount), rounding);
  }
}
