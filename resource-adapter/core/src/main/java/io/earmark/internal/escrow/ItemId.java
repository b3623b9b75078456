package io.earmark.internal.escrow;

import org.jspecify.annotations.Nullable;

/**
 * One governed column of one row.
 *
 * @param column the id of the governed column
 * @param key the stored form of the row's primary key
 */
public record ItemId(int column, String key) implements Comparable<ItemId> {

  @Override
  public int compareTo(ItemId other) {
    return column == other.column
        ? key.compareTo(other.key)
        : Integer.compare(column, other.column);
  }

  // A batch compares these many times for each request, and a record's own methods are slow until
  // the optimizing compiler has got to them.

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ItemId that && column == that.column && key.equals(that.key);
  }

  @Override
  public int hashCode() {
    return 31 * column + key.hashCode();
  }
}
