package io.earmark.internal.reconcile;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.change.Reconciliation;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.store.OwnRows;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the cells hold now: governed ones by Earmark, others by the application's connection. */
final class Today {
  private final Scope scope;
  private final Offered offered;
  private final @Nullable OwnRows rows;

  Today(Scope scope, Offered offered, @Nullable OwnRows rows) {
    this.scope = scope;
    this.offered = offered;
    this.rows = rows;
  }

  boolean connected() {
    return rows != null;
  }

  OwnRows rows() {
    if (rows == null) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A function uses a column that is not governed. That needs a connection, and cannot be in an independent part.");
    }
    return rows;
  }

  /** A cell's value, with no lock. */
  @Nullable Object peek(Spot spot) {
    RowRef row = spot.row();
    if (!spot.governed()) {
      return rows()
          .find(row.table, row.spelled, List.of(spot.field()), OwnRows.Lock.NONE)
          .orElseThrow(() -> new Conflicting(missing(row)))
          .values()
          .get(spot.field());
    }
    try {
      return scope.read(spot.column(), row.key()).value();
    } catch (EarmarkException e) {
      throw e.code() == ErrorCode.UNKNOWN_KEY ? new Conflicting(missing(row)) : e;
    }
  }

  Reconciliation.Conflict missing(RowRef row) {
    return offered.conflict(
        Reconciliation.Conflict.Kind.MISSING, row, "There is no row " + row + ".");
  }

  /**
   * Makes a call on governed cells. If it misses a row, that is a conflict, for each that is gone.
   */
  <T> T onItems(Collection<Spot> spots, Supplier<T> call) {
    try {
      return call.get();
    } catch (EarmarkException e) {
      Set<Reconciliation.Conflict> gone = new LinkedHashSet<>();
      for (Spot spot : e.code() == ErrorCode.UNKNOWN_KEY ? spots : List.<Spot>of()) {
        try {
          peek(spot);
        } catch (Conflicting one) {
          gone.addAll(one.conflicts);
        }
      }
      throw gone.isEmpty() ? e : new Conflicting(List.copyOf(gone));
    }
  }
}
