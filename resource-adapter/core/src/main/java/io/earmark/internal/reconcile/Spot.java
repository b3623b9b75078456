package io.earmark.internal.reconcile;

import io.earmark.Cell;
import io.earmark.internal.store.Shape;
import java.math.BigDecimal;

/**
 * One cell of a user's table.
 *
 * @param row its row
 * @param field its column
 */
record Spot(RowRef row, Shape.Field field) {
  boolean governed() {
    return field.governed();
  }

  Cell cell() {
    return new Cell(column(), row.key());
  }

  String column() {
    return row.table.name() + "." + field.quoted();
  }

  String describe() {
    return column() + "[" + row.spelled + "]";
  }

  /** A number at the column's scale. It is refused, never rounded, if it is finer. */
  BigDecimal exact(BigDecimal value) {
    return field.exact(describe(), value);
  }
}
