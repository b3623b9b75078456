package io.earmark.internal.program;

import io.earmark.internal.predicate.RowPredicate;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a statement is after.
 *
 * @param filter matches all of them, and perhaps more
 * @param key set if only this row can match the filter
 * @param doubt why the server may look for other rows
 * @param columns those that the statement reads
 * @param test the WHERE
 */
public record Search(
    Place place,
    TableModel table,
    Purpose purpose,
    RowPredicate filter,
    @Nullable String key,
    @Nullable Lack doubt,
    Set<String> columns,
    Function<Row, Value> test) {

  /** The most rows that match one statement's filter. */
  public static final int MAX_ROWS = 10_000;

  /**
   * What the rows are for. A SELECT sees the values of value-use reservations, and a write does
   * not.
   */
  public enum Purpose {
    ANY_ONE,
    TOTAL,
    WRITE
  }

  /** A row, as this run sees it. */
  public interface Row {
    /** Its key's stored form. */
    String key();

    /** One of its cells. */
    Value get(ColumnModel column);
  }

  /**
   * The rows that were found.
   *
   * @param doubt why the server may find others
   * @param flaw why they cannot be had
   */
  public record Found(List<Row> rows, @Nullable Lack doubt, @Nullable Failure flaw) {

    /** The same, in doubt for this reason too, if one is given. */
    public Found doubting(@Nullable Lack lack) {
      return new Found(rows, lack == null ? doubt : lack, flaw);
    }
  }

  /**
   * Those of some rows that pass the WHERE. Any one will do for {@code ANY_ONE}, whatever is wrong
   * with the others.
   */
  public Found among(List<? extends Row> candidates) {
    List<Row> rows = new ArrayList<>();
    Lack lack = doubt;
    Failure flaw =
        candidates.size() > MAX_ROWS
            ? new Failure(
                "a statement can look at " + MAX_ROWS + " rows of " + table.name() + " at most")
            : null;
    for (Row row : candidates) {
      Value passes = test.apply(row);
      lack = lack == null ? passes.doubt() : lack;
      flaw = flaw == null ? passes.flaw() : flaw;
      if (passes.isTrue()) {
        rows.add(row);
      }
    }
    return new Found(rows, lack, purpose == Purpose.ANY_ONE && !rows.isEmpty() ? null : flaw);
  }
}
