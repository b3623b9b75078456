package io.earmark.internal.row;

import io.earmark.internal.escrow.PrimaryKey;
import io.earmark.internal.predicate.Field;
import java.util.List;
import java.util.Map;

/**
 * A user's table, as far as reservations on it need to know.
 *
 * @param id its number among the guarded tables; zero while it lacks a guard
 * @param name how messages print it
 * @param key its primary key
 * @param fields its columns
 * @param governed the ids of its governed columns, by their names
 */
public record Table(
    int id, String name, PrimaryKey key, List<Field> fields, Map<String, Integer> governed) {
  /**
   * One of a table's columns.
   *
   * @param table the table
   * @param column the column's own name
   * @param name how messages print the two
   */
  public record Member(Table table, String column, String name) {}
}
