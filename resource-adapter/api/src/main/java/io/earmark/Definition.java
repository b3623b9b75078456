package io.earmark;

import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a column is governed.
 *
 * @param column its name, as Earmark prints it
 * @param scale the decimal places of an amount
 * @param keyColumns the columns of its table's primary key, in order
 * @param bounds those that it was added with, then those of its CHECK constraints
 */
public record Definition(String column, int scale, List<String> keyColumns, List<Bound> bounds) {
  /** Copies the lists. */
  public Definition {
    keyColumns = List.copyOf(keyColumns);
    bounds = List.copyOf(bounds);
  }

  /**
   * One bound.
   *
   * @param lower whether it is a minimum
   * @param exclusive whether the limit itself is outside
   * @param constant the limit, if it is a number
   * @param column otherwise the column that has it
   * @param negated whether the limit is minus that column
   */
  public record Bound(
      boolean lower,
      boolean exclusive,
      @Nullable BigDecimal constant,
      @Nullable String column,
      boolean negated) {
    /** As {@code earmark column add} takes it, such as {@code --min -credit_limit}. */
    public String describe() {
      String option = lower ? (exclusive ? "above" : "min") : (exclusive ? "below" : "max");
      String limit = constant == null ? (negated ? "-" : "") + column : constant.toPlainString();
      return "--" + option + " " + limit;
    }
  }
}
