package io.earmark.internal.reconcile;

import io.earmark.Cell;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.change.Reconciliation;
import io.earmark.change.Replayable;
import io.earmark.internal.escrow.Words;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Works a change set out in memory, from today's values.
 *
 * <p>A function may turn to a cell that is not locked. It gets the value that is there, so that it
 * can go on and show what else it needs; the cell joins the needs, and this sheet is void.
 */
final class Sheet implements Replayable.Cells {
  /** The most cells that the functions of one change set use. */
  static final int MAX_CELLS = 1000;

  private final Plan plan;
  private final Offered offered;
  private final Map<Spot, @Nullable Object> before;
  private final Function<Spot, @Nullable Object> peek;
  private final Map<Spot, @Nullable Object> after = new LinkedHashMap<>();

  /** Sums on governed cells that are not pinned, and whose values are therefore unknown. */
  private final Map<Spot, BigDecimal> blind = new LinkedHashMap<>();

  private final Set<Spot> used = new HashSet<>();
  private boolean strayed;

  Sheet(
      Plan plan,
      Offered offered,
      Map<Spot, @Nullable Object> locked,
      Function<Spot, @Nullable Object> peek) {
    this.plan = plan;
    this.offered = offered;
    this.before = new HashMap<>(locked);
    this.peek = peek;
  }

  static boolean same(@Nullable Object one, @Nullable Object other) {
    if (one instanceof BigDecimal a && other instanceof BigDecimal b) {
      return a.compareTo(b) == 0;
    }
    return Objects.equals(one, other);
  }

  /** False if the needs have grown, and it must be done again. */
  boolean workOut() {
    try {
      after.putAll(plan.values);
      plan.sums.forEach(
          (spot, sum) -> {
            if (spot.governed() && !plan.needs.covers(spot, true)) {
              blind.put(spot, sum);
            } else {
              after.put(spot, number(spot, before(spot)).add(sum));
            }
          });
      plan.formulas.forEach((spot, formula) -> after.put(spot, compute(spot, formula)));
      plan.calls.forEach(this::replay);
    } catch (RuntimeException e) {
      // A function that has seen unlocked values may have failed because of them.
      if (!strayed || used.size() > MAX_CELLS) {
        throw e;
      }
    }
    return !strayed;
  }

  private void replay(Plan.Call call) {
    try {
      call.function().run(this, call.input());
    } catch (EarmarkException e) {
      throw e.code().isBadInput() ? Planner.at(call.place(), e) : e;
    }
  }

  private BigDecimal compute(Spot target, Plan.Linear formula) {
    BigDecimal sum = formula.constant();
    for (Map.Entry<Spot, BigDecimal> term : formula.factors().entrySet()) {
      if (term.getValue().signum() != 0) {
        sum = sum.add(number(term.getKey(), before(term.getKey())).multiply(term.getValue()));
      }
    }
    Integer scale = target.field().scale();
    try {
      return scale == null ? sum : target.exact(sum.setScale(scale, formula.rounding()));
    } catch (ArithmeticException e) {
      throw new Conflicting(
          offered.conflict(
              Reconciliation.Conflict.Kind.CONSTRAINT,
              target,
              before(target),
              "%s would be %s, which needs rounding.".formatted(target.describe(), Words.of(sum))));
    }
  }

  @Override
  public BigDecimal get(Cell cell) {
    Spot spot = use(cell, false);
    return after.containsKey(spot)
        ? number(spot, after.get(spot))
        : number(spot, before(spot)).add(blind.getOrDefault(spot, BigDecimal.ZERO));
  }

  @Override
  public void set(Cell cell, BigDecimal value) {
    Spot spot = use(cell, true);
    after.put(spot, spot.exact(value));
  }

  @Override
  public RuntimeException refuse(String reason) {
    return Conflicting.of(Reconciliation.Conflict.Kind.FUNCTION, reason);
  }

  private Spot use(Cell cell, boolean written) {
    Spot spot = offered.trusted(cell);
    if (used.add(spot) && used.size() > MAX_CELLS) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "The functions of a change set use at most " + MAX_CELLS + " cells.");
    }
    if (!plan.needs.covers(spot, written)) {
      strayed = true;
      plan.needs.cell(spot, written);
    }
    return spot;
  }

  private @Nullable Object before(Spot spot) {
    if (!before.containsKey(spot)) {
      before.put(spot, peek.apply(spot));
    }
    return before.get(spot);
  }

  private BigDecimal number(Spot spot, @Nullable Object value) {
    if (value instanceof BigDecimal number) {
      return number;
    }
    throw new Conflicting(
        offered.conflict(
            Reconciliation.Conflict.Kind.CHANGED,
            spot,
            value,
            "%s is %s, so nothing can be worked out from it."
                .formatted(spot.describe(), Words.of(value))));
  }

  /** The takes and adds that it comes to. */
  Map<Spot, BigDecimal> deltas() {
    Map<Spot, BigDecimal> deltas = new LinkedHashMap<>(blind);
    after.forEach(
        (spot, value) -> {
          if (spot.governed()) {
            deltas.put(spot, number(spot, value).subtract(number(spot, before(spot))));
          }
        });
    return deltas;
  }

  /** The new value of each changed cell, where that is known. */
  Map<Spot, @Nullable Object> values() {
    return after;
  }
}
