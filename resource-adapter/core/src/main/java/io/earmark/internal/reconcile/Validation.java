package io.earmark.internal.reconcile;

import io.earmark.RefusedException;
import io.earmark.change.Reconciliation;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.escrow.Words;
import io.earmark.internal.store.OwnRows;
import io.earmark.internal.store.Shape;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The first stage: locks what cannot be reconciled, and checks that it is as the client read it.
 *
 * <p>Rows are locked in one order and pins are taken together, after them. So change sets cannot
 * deadlock, and those that share no row or item never meet.
 */
final class Validation {
  private final Plan plan;
  private final Branch branch;
  private final Offered offered;
  private final Today today;
  private final Map<Spot, @Nullable Object> values = new HashMap<>();
  private final Map<RowRef, String> versions = new HashMap<>();
  private final Set<Reconciliation.Conflict> conflicts = new LinkedHashSet<>();

  Validation(Plan plan, Branch branch, Offered offered, Today today) {
    this.plan = plan;
    this.branch = branch;
    this.offered = offered;
    this.today = today;
  }

  /** The values of all that it has locked. */
  Map<Spot, @Nullable Object> run() {
    plan.needs.rows.forEach(this::lock);
    if (today.connected()) {
      // Earmark's own connection would get past the application's row-level security.
      plan.named.stream()
          .filter(row -> !plan.needs.rows.containsKey(row))
          .forEach(row -> lock(row, OwnRows.Lock.NONE));
    }
    plan.versions.forEach(wanted -> checkVersion(wanted.getKey(), wanted.getValue()));
    plan.expected.stream().filter(one -> !one.spot().governed()).forEach(this::check);
    List<Plan.Expected> governed =
        plan.expected.stream()
            .filter(
                one ->
                    one.spot().governed()
                        && (!today.connected() || versions.containsKey(one.spot().row())))
            .toList();
    try {
      if (conflicts.isEmpty()) {
        pin();
      } else {
        // Refused already, so there is no need to wait for pins to list the rest.
        governed.forEach(one -> values.put(one.spot(), today.peek(one.spot())));
      }
    } catch (Conflicting e) {
      conflicts.addAll(e.conflicts);
    }
    governed.forEach(this::check);
    if (!conflicts.isEmpty()) {
      throw new Conflicting(List.copyOf(conflicts));
    }
    return values;
  }

  private void lock(RowRef row, OwnRows.Lock lock) {
    Optional<OwnRows.Found> found =
        today.rows().find(row.table, row.spelled, plan.needs.fields(row), lock);
    if (found.isEmpty()) {
      conflicts.add(today.missing(row));
    } else {
      versions.put(row, found.get().version());
      found.get().values().forEach((field, value) -> values.put(new Spot(row, field), value));
    }
  }

  private void pin() {
    if (plan.needs.pins.isEmpty()) {
      return;
    }
    // With some pins granted, a hold elsewhere could wait for a pin whose owner is waiting for
    // these.
    plan.sums.keySet().stream().filter(Spot::governed).forEach(plan.needs.pins::add);
    List<Spot> spots = List.copyOf(plan.needs.pins);
    try {
      Iterator<BigDecimal> pinned =
          today
              .onItems(spots, () -> branch.pin(spots.stream().map(Spot::cell).toList()))
              .iterator();
      spots.forEach(spot -> values.put(spot, pinned.next()));
    } catch (RefusedException e) {
      throw Conflicting.of(Reconciliation.Conflict.Kind.BOUND, Attempt.forClient(e.reason()));
    }
  }

  private void checkVersion(RowRef row, String version) {
    if (versions.containsKey(row) && !version.equals(versions.get(row))) {
      conflicts.add(
          offered.conflict(
              Reconciliation.Conflict.Kind.CHANGED,
              row,
              row + " has been written since it was read."));
    }
  }

  private void check(Plan.Expected expected) {
    Spot spot = expected.spot();
    // A row's version does not show committed changes that are still on their way to it.
    boolean verified =
        !spot.governed()
            && expected.version() != null
            && expected.version().equals(versions.get(spot.row()));
    if (!verified && values.containsKey(spot) && !holds(expected, values.get(spot))) {
      conflicts.add(
          offered.conflict(
              Reconciliation.Conflict.Kind.CHANGED,
              spot,
              values.get(spot),
              "%s was read as %s, and is now %s."
                  .formatted(
                      spot.describe(), Words.of(expected.value()), Words.of(values.get(spot)))));
    }
  }

  private boolean holds(Plan.Expected expected, @Nullable Object now) {
    Spot spot = expected.spot();
    Object read = expected.value();
    if (Sheet.same(read, now)
        || read == null
        || now == null
        || spot.field().kind() == Shape.Kind.EXACT) {
      return Sheet.same(read, now);
    }
    try {
      return today.rows().has(spot.row().table, spot.row().spelled, spot.field(), read);
    } catch (OwnRows.Rejected e) {
      throw Planner.at(expected.place(), e);
    }
  }
}
