package io.earmark.internal.engine;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.change.Formula;
import io.earmark.internal.escrow.Column;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** The commonest change that is not a sum. */
final class Multiplication {
  private Multiplication() {}

  static BigDecimal run(Branch branch, Cell cell, Formula formula) {
    Column column = branch.engine().column(cell.column());
    try (Savepoint start = branch.mark(null)) {
      BigDecimal was = branch.pin(List.of(cell)).get(0);
      BigDecimal value = rounded(was.multiply(formula.gradient()), column, formula.rounding());
      Change.by(cell, value.subtract(was))
          .ifPresent(change -> branch.submit(Request.of(change)).orThrow());
      start.release();
      return column.padded(value);
    }
  }

  private static BigDecimal rounded(BigDecimal exact, Column column, RoundingMode rounding) {
    try {
      return exact.setScale(column.scale(), rounding);
    } catch (ArithmeticException e) {
      throw new EarmarkException(
          ErrorCode.BAD_AMOUNT,
          "The product, %s, is finer than the scale of %s."
              .formatted(exact.toPlainString(), column.name()),
          e);
    }
  }
}
