package io.earmark.internal.row;

import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;

/** What a reservation covers in its table. */
public sealed interface Extent {
  /** In words, given its column or table. */
  String describe(String target);

  /** Whether two that the store could not tell apart may cover some of the same. */
  default boolean mayOverlap(Extent other) {
    return !(this instanceof Matching a && other instanceof Matching b)
        || sameAs(other)
        || Overlap.possible(a.predicate(), b.predicate());
  }

  /** Whether both cover the same, however they were written. */
  boolean sameAs(Extent other);

  /**
   * One column of one row.
   *
   * @param key the stored form of the row's key
   * @param column the column's own name
   */
  record OneCell(String key, String column) implements Extent {
    @Override
    public String describe(String target) {
      return target + "[" + key + "]";
    }

    @Override
    public boolean sameAs(Extent other) {
      return equals(other);
    }
  }

  /**
   * The rows, present or not, that match a predicate.
   *
   * @param predicate the predicate
   * @param text the same for people
   */
  record Matching(RowPredicate predicate, String text) implements Extent {
    @Override
    public String describe(String target) {
      return target + " where " + text;
    }

    @Override
    public boolean sameAs(Extent other) {
      return other instanceof Matching rows && predicate.equals(rows.predicate);
    }
  }
}
