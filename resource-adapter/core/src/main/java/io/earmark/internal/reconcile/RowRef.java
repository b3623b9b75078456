package io.earmark.internal.reconcile;

import io.earmark.Key;
import io.earmark.internal.store.Shape;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** One row of a user's table. Their order is the one in which every change set locks them. */
final class RowRef implements Comparable<RowRef> {
  private static final Comparator<RowRef> ORDER =
      Comparator.comparing((RowRef row) -> row.table.name()).thenComparing(row -> row.spelled);

  final Shape table;

  /** Its key in the stored form. */
  final String spelled;

  RowRef(Shape table, String spelled) {
    this.table = table;
    this.spelled = spelled;
  }

  static RowRef of(Shape table, Key key) {
    return new RowRef(table, table.key().spell(key));
  }

  Key key() {
    return table.key().parse(spelled);
  }

  @Override
  public int compareTo(RowRef other) {
    return ORDER.compare(this, other);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RowRef row && compareTo(row) == 0;
  }

  @Override
  public int hashCode() {
    return 31 * table.name().hashCode() + spelled.hashCode();
  }

  @Override
  public String toString() {
    return table.name() + "[" + spelled + "]";
  }
}
