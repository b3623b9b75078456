package io.earmark.internal.escrow;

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
}
