package io.earmark.internal.program;

import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a program runs against: the database, a device's reservations, or a device's tentative view.
 */
public interface World {

  /**
   * A write.
   *
   * @param trapped whether the run goes on if it is blocked, so that it must then leave nothing
   *     behind
   */
  record Write(Place place, TableModel table, boolean trapped) {}

  /**
   * What an UPDATE does to one row.
   *
   * @param values the new value of each column or, for a governed one, what to add
   */
  record Edit(Search.Row row, Map<ColumnModel, Value> values) {}

  /** The table with this name. */
  TableModel table(String name);

  /** The columns of a table in which a SELECT may see another value than is stored. */
  Set<String> reserved(TableModel table);

  /** The rows that pass. For {@code ANY_ONE}, the first is taken. */
  Search.Found find(Search search);

  /** Inserts a row. */
  void insert(Write write, Map<ColumnModel, Value> values);

  /** Updates these columns of the rows that were found. */
  void update(
      Write write, Search search, Search.Found found, List<ColumnModel> columns, List<Edit> edits);

  /** Deletes the rows that were found. */
  void delete(Write write, Search.Found found);

  /** Whether to leave out an alternative, even if its condition is true. */
  default boolean passesOver(Place arm, Value condition) {
    return false;
  }

  /** Hears of a condition that the run is about to follow. */
  default void follows(Place arm, Value condition) {}

  /** Hears of a value that a SELECT gives. */
  default void reads(Place place, Value value) {}

  /** Hears of a value that goes into a result or a notification. */
  default void reports(Place place, Value value) {}
}
