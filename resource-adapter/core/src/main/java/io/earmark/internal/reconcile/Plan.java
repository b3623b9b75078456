package io.earmark.internal.reconcile;

import io.earmark.EarmarkException;
import io.earmark.change.Replayable;
import io.earmark.internal.store.Shape;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A change set that has been checked against its offer, sorted by what must be done. */
final class Plan {
  /**
   * A value that must not have changed.
   *
   * @param spot its cell
   * @param value what was read
   * @param version the row's version then
   * @param place the entry that says so
   */
  record Expected(Spot spot, @Nullable Object value, @Nullable String version, String place) {}

  /**
   * A formula on checked cells.
   *
   * @param factors for each cell that counts
   * @param constant what is added
   * @param rounding to the target's scale
   */
  record Linear(Map<Spot, BigDecimal> factors, BigDecimal constant, RoundingMode rounding) {}

  /**
   * A function to replay.
   *
   * @param function which
   * @param input on what
   * @param place the entry that says so, and the function's name
   */
  record Call(Replayable function, Map<String, @Nullable Object> input, String place) {}

  /** A statement on the application's connection. They run in the order of the entries. */
  sealed interface Write {
    /** The row's ungoverned cells get their new values. */
    record Update(RowRef row) implements Write {}

    record Insert(OfferedTable table, Map<Shape.Field, @Nullable Object> values, String place)
        implements Write {}

    record Delete(RowRef row) implements Write {}
  }

  final Needs needs = new Needs();

  /** Rows that the client names, and that must be there for the application's connection too. */
  final Set<RowRef> named = new LinkedHashSet<>();

  final List<Expected> expected = new ArrayList<>();

  /** The rows that must still have these versions. */
  final List<Map.Entry<RowRef, String>> versions = new ArrayList<>();

  /** New values that are not worked out from today's. */
  final Map<Spot, @Nullable Object> values = new LinkedHashMap<>();

  final Map<Spot, BigDecimal> sums = new LinkedHashMap<>();

  /** What the client made of each sum. */
  final Map<Spot, BigDecimal> sent = new HashMap<>();

  final Map<Spot, Linear> formulas = new LinkedHashMap<>();
  final List<Call> calls = new ArrayList<>();
  final List<Write> writes = new ArrayList<>();

  /**
   * Why there is no plan, unless the change set turns out to be a repeat, which an earlier offer
   * allowed.
   */
  @Nullable EarmarkException withheld;

  boolean needsConnection() {
    return !needs.rows.isEmpty() || !writes.isEmpty();
  }
}
