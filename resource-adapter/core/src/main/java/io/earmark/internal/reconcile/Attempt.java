package io.earmark.internal.reconcile;

import static java.util.Objects.requireNonNull;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.Shortfall;
import io.earmark.change.ChangeSet;
import io.earmark.change.Reconciliation;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.escrow.Words;
import io.earmark.internal.store.OwnRows;
import io.earmark.internal.store.Shape;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One try at a change set, in the paper's order: what cannot be reconciled, then what is reconciled
 * under a bound, then the rest. Whoever calls it undoes it unless it succeeds.
 */
record Attempt(Plan plan, Branch branch, Offered offered, Today today, String requestId) {
  /** The values as reconciled; empty if a function has turned to cells that were not locked. */
  Optional<List<Reconciliation.Value>> run() {
    Sheet sheet =
        new Sheet(plan, offered, new Validation(plan, branch, offered, today).run(), today::peek);
    if (!sheet.workOut()) {
      return Optional.empty();
    }
    Map<Spot, @Nullable Object> values = new LinkedHashMap<>(sheet.values());
    Map<Spot, BigDecimal> deltas = sheet.deltas();
    hold(deltas);
    deltas.keySet().stream()
        .filter(spot -> !values.containsKey(spot))
        .toList()
        .forEach(spot -> values.put(spot, today.peek(spot)));
    List<Reconciliation.Value> results = new ArrayList<>();
    values.forEach(
        (spot, value) -> offered.value(spot, value, !wasSent(spot, value)).ifPresent(results::add));
    write(values, results);
    return Optional.of(results);
  }

  private boolean wasSent(Spot spot, @Nullable Object value) {
    return plan.values.containsKey(spot)
        ? Sheet.same(plan.values.get(spot), value)
        : Sheet.same(plan.sent.get(spot), value);
  }

  private void hold(Map<Spot, BigDecimal> deltas) {
    List<Change> changes = new ArrayList<>();
    deltas.forEach(
        (spot, delta) -> {
          if (delta.abs().compareTo(branch.engine().column(spot.column()).span()) > 0) {
            throw new Conflicting(
                offered.conflict(
                    Reconciliation.Conflict.Kind.BOUND,
                    spot,
                    today.peek(spot),
                    "A change of %s is more than %s can hold."
                        .formatted(Words.of(delta), spot.describe())));
          }
          Change.by(spot.cell(), delta).ifPresent(changes::add);
        });
    if (!changes.isEmpty()
        && today.onItems(deltas.keySet(), () -> branch.submit(Request.of(changes), requestId))
            instanceof Outcome.Refused refused) {
      List<Reconciliation.Conflict> conflicts = new ArrayList<>();
      for (Shortfall lack : refused.shortfalls()) {
        deltas.keySet().stream()
            .filter(
                spot ->
                    spot.column().equals(lack.column()) && spot.row().spelled.equals(lack.key()))
            .forEach(
                spot ->
                    conflicts.add(
                        offered.conflict(
                            Reconciliation.Conflict.Kind.BOUND,
                            spot,
                            lack.numbers().value(),
                            describe(lack))));
      }
      throw conflicts.isEmpty()
          ? Conflicting.of(Reconciliation.Conflict.Kind.BOUND, forClient(refused.reason()))
          : new Conflicting(conflicts);
    }
  }

  /** Leaves out the bounds and the others' claims, which may not be offered. */
  private static String describe(Shortfall lack) {
    boolean take = lack.change().signum() < 0;
    return (take
            ? "Cannot take %s from %s[%s]: %s available."
            : "Cannot add %s to %s[%s]: room for %s.")
        .formatted(
            Words.of(lack.change().abs()),
            lack.column(),
            lack.key(),
            Words.of(take ? lack.numbers().available() : lack.numbers().room()));
  }

  /** A refusal, without the part that names other people's claims. */
  static String forClient(String reason) {
    int others = reason.indexOf(" In the way: ");
    return others < 0 ? reason : reason.substring(0, others) + " Someone else has reserved it.";
  }

  private void write(Map<Spot, @Nullable Object> values, List<Reconciliation.Value> results) {
    Map<RowRef, Map<Shape.Field, @Nullable Object>> updates = new LinkedHashMap<>();
    values.forEach(
        (spot, value) -> {
          // A snapshot could not carry it, so nobody could mend it with another change set.
          if (value instanceof BigDecimal number
              && Math.max(number.precision(), number.scale()) > ChangeSet.MAX_DIGITS) {
            throw new Conflicting(
                offered.conflict(
                    Reconciliation.Conflict.Kind.CONSTRAINT,
                    spot,
                    null,
                    "%s would have more than %d digits."
                        .formatted(spot.describe(), ChangeSet.MAX_DIGITS)));
          }
          if (!spot.governed()) {
            updates
                .computeIfAbsent(spot.row(), unused -> new LinkedHashMap<>())
                .put(spot.field(), value);
          }
        });
    for (Plan.Write write : plan.writes) {
      if (write instanceof Plan.Write.Insert insert) {
        results.addAll(insert(insert.table(), insert.values(), insert.place()));
      } else if (write instanceof Plan.Write.Delete delete) {
        onRow(delete.row(), () -> today.rows().delete(delete.row().table, delete.row().spelled));
      } else if (write instanceof Plan.Write.Update update) {
        update(update.row(), requireNonNull(updates.remove(update.row())));
      }
    }
    updates.forEach(this::update);
  }

  private void update(RowRef row, Map<Shape.Field, @Nullable Object> values) {
    onRow(row, () -> today.rows().update(row.table, row.spelled, values));
  }

  private void onRow(RowRef row, Runnable statement) {
    try {
      statement.run();
    } catch (OwnRows.Rejected e) {
      throw new Conflicting(offered.conflict(kindOf(e), row, reasonOf(e, row.toString())));
    }
  }

  private List<Reconciliation.Value> insert(
      OfferedTable table, Map<Shape.Field, @Nullable Object> values, String place) {
    String name = table.offer.name();
    try {
      Key key = table.shape.key().parse(today.rows().insert(table.shape, values));
      List<String> columns = table.shape.key().columns();
      return IntStream.range(0, columns.size())
          .mapToObj(
              i ->
                  new Reconciliation.Value(
                      name,
                      key,
                      columns.get(i),
                      key.parts().get(i),
                      values.keySet().stream()
                          .noneMatch(field -> field.name().equals(columns.get(i)))))
          .toList();
    } catch (OwnRows.Rejected e) {
      throw new Conflicting(
          new Reconciliation.Conflict(
              kindOf(e),
              name,
              null,
              null,
              null,
              reasonOf(e, "the new row of " + name + " at " + place)));
    }
  }

  private static Reconciliation.Conflict.Kind kindOf(OwnRows.Rejected e) {
    return e.code() == ErrorCode.GUARD
        ? Reconciliation.Conflict.Kind.BOUND
        : Reconciliation.Conflict.Kind.CONSTRAINT;
  }

  private static String reasonOf(OwnRows.Rejected e, String what) {
    return e.code() == ErrorCode.GUARD
        ? "Cannot write " + what + ": that would break a bound, or someone's claim."
        : "Cannot write " + what + ": " + e.reason();
  }
}
