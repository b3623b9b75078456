package io.earmark.internal.reconcile;

import io.earmark.internal.store.OwnRows;
import io.earmark.internal.store.Shape;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What must be kept from changing while a change set is worked out. It is all taken before any is
 * used.
 */
final class Needs {
  final SortedMap<RowRef, OwnRows.Lock> rows = new TreeMap<>();
  private final Map<RowRef, Set<Shape.Field>> fields = new HashMap<>();
  final Set<Spot> pins = new LinkedHashSet<>();

  void row(RowRef row, OwnRows.Lock lock) {
    rows.merge(row, lock, (had, wanted) -> had.compareTo(wanted) > 0 ? had : wanted);
  }

  /** A governed cell is pinned. Any other has its row locked. */
  void cell(Spot spot, boolean written) {
    if (spot.governed()) {
      pins.add(spot);
    } else {
      row(spot.row(), written ? OwnRows.Lock.WRITE : OwnRows.Lock.SHARE);
      fields.computeIfAbsent(spot.row(), unused -> new LinkedHashSet<>()).add(spot.field());
    }
  }

  boolean covers(Spot spot, boolean written) {
    return spot.governed()
        ? pins.contains(spot)
        : fields(spot.row()).contains(spot.field())
            && (!written || rows.get(spot.row()) != OwnRows.Lock.SHARE);
  }

  Set<Shape.Field> fields(RowRef row) {
    return fields.getOrDefault(row, Set.of());
  }
}
