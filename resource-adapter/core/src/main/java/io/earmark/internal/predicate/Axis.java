package io.earmark.internal.predicate;

import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.Point.Region;
import io.earmark.internal.predicate.RowPredicate.Comparison;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * The values of one column, cut into cells within which no comparison changes its answer. Cell 0 is
 * null; then come the gap below the lowest value that is mentioned, that value, the next gap, and
 * so on.
 */
final class Axis {

  static final int NULL = 0;

  /** An enum is not among them: a label may yet be added anywhere. */
  private static final Set<Family> DISCRETE =
      Set.of(
          Family.INTEGER,
          Family.BOOLEAN,
          Family.UUID,
          Family.DATE,
          Family.TIME,
          Family.TIMESTAMP,
          Family.TIMESTAMPTZ);

  private final Ordering ordering;
  private final List<Point> points;
  private final BitSet inhabited = new BitSet();

  Axis(Ordering ordering, List<String> mentioned) {
    this.ordering = ordering;
    TreeSet<Point> sorted = new TreeSet<>();
    mentioned.forEach(value -> sorted.add(Point.of(ordering, value)));
    List<String> ends = ends(ordering.family());
    ends.forEach(value -> sorted.add(Point.of(ordering, value)));
    points = List.copyOf(sorted);
    int last = 2 * points.size() + 1;
    inhabited.set(1, last + 1);
    if (!ends.isEmpty()) {
      inhabited.clear(1);
      inhabited.clear(last);
    }
    boolean discrete = DISCRETE.contains(ordering.family());
    for (int i = 0; i < points.size(); i++) {
      Point point = points.get(i);
      if (discrete && !point.isWhole()) {
        inhabited.clear(2 * i + 2);
      }
      if (point.region() == Region.NAN || (discrete && i > 0 && points.get(i - 1).adjoins(point))) {
        inhabited.clear(2 * i + 1);
      }
    }
  }

  /** The values at and beside the ends of a family, if it has ends. */
  private static List<String> ends(Family family) {
    return switch (family) {
      case BOOLEAN -> List.of("false", "true");
      case TIME -> List.of("00:00", "24:00");
      case NUMERIC, REAL, DOUBLE -> List.of("-Infinity", "Infinity", "NaN");
      case DATE, TIMESTAMP, TIMESTAMPTZ -> List.of("-infinity", "infinity");
      default -> List.of();
    };
  }

  Ordering ordering() {
    return ordering;
  }

  /** Every cell that a value other than null can be in. */
  BitSet values() {
    return (BitSet) inhabited.clone();
  }

  /** The cells that pass a comparison whose values were mentioned. */
  BitSet passing(Comparison comparison) {
    BitSet cells = new BitSet();
    comparison.values().forEach(value -> cells.set(cell(value)));
    int at = cells.nextSetBit(0);
    int end = 2 * points.size() + 2;
    switch (comparison.operator()) {
      case IN -> {}
      case NOT_IN -> cells.flip(1, end);
      case BELOW -> cells.flip(1, at + 1);
      case AT_MOST -> cells.set(1, at);
      case ABOVE -> cells.flip(at, end);
      case AT_LEAST -> cells.set(at, end);
    }
    cells.and(inhabited);
    return cells;
  }

  private int cell(String value) {
    return 2 * Collections.binarySearch(points, Point.of(ordering, value)) + 2;
  }
}
