package io.earmark.internal.reconcile;

import static java.util.Objects.requireNonNull;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.change.ChangeSet;
import io.earmark.change.Entry;
import io.earmark.change.Formula;
import io.earmark.change.Offer;
import io.earmark.change.Row;
import io.earmark.internal.escrow.Words;
import io.earmark.internal.store.OwnRows;
import io.earmark.internal.store.Shape;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks a change set against its offer, entry by entry, before anything is done. */
final class Planner {
  private static final int MAX_LOCKS = 2000;

  private final Offered offered;
  private final Plan plan = new Plan();
  private final Set<Spot> changed = new HashSet<>();
  private String place = "";

  private Planner(Offered offered) {
    this.offered = offered;
  }

  /**
   * The plan for a change set's entries.
   *
   * @param prefix where that change set is in a larger one
   * @param connected whether there is a connection, for what is not governed
   */
  static Plan plan(Offered offered, ChangeSet changes, String prefix, boolean connected) {
    Planner planner = new Planner(offered);
    for (int i = 0; i < changes.entries().size(); i++) {
      planner.place = prefix + "entries[" + i + "]";
      try {
        planner.add(changes.entries().get(i));
        if (planner.plan.needs.rows.size() + planner.plan.needs.pins.size() > MAX_LOCKS) {
          throw new EarmarkException(
              ErrorCode.BAD_REQUEST,
              "A change set locks at most " + MAX_LOCKS + " rows and governed cells.");
        }
        if (!connected && planner.plan.needsConnection()) {
          throw new EarmarkException(
              ErrorCode.BAD_REQUEST,
              prefix.isEmpty()
                  ? "This is about more than governed columns, so the change set must be submitted with a connection."
                  : "An independent part can only name governed columns.");
        }
      } catch (EarmarkException e) {
        throw e.code().isBadInput() ? at(planner.place, e) : e;
      }
    }
    Stream.of(planner.changed, planner.plan.needs.pins)
        .flatMap(Set::stream)
        .forEach(spot -> planner.plan.named.add(spot.row()));
    return planner.plan;
  }

  static EarmarkException at(String place, EarmarkException e) {
    return new EarmarkException(e.code(), "At " + place + ": " + e.reason(), e);
  }

  private void add(Entry entry) {
    if (entry instanceof Entry.Update update) {
      update.values().forEach((column, value) -> update(update.old(), column, value));
    } else if (entry instanceof Entry.Read read) {
      RowRef row = expect(read.row());
      if (read.unchanged()) {
        plan.needs.row(row, OwnRows.Lock.SHARE);
        plan.versions.add(Map.entry(row, requireNonNull(read.row().version())));
      }
    } else if (entry instanceof Entry.Insert insert) {
      insert(offered.table(insert.table()), insert.values());
    } else if (entry instanceof Entry.Delete delete) {
      delete(delete.old());
    } else if (entry instanceof Entry.Compute compute) {
      compute(offered.spot(compute.cell(), Offer.Use.RECONCILE), compute.formula());
    } else if (entry instanceof Entry.Replay replay) {
      plan.calls.add(
          new Plan.Call(
              offered.function(replay.function()),
              replay.input(),
              place + ", in the function " + replay.function()));
    }
  }

  private RowRef expect(Row read) {
    OfferedTable table = offered.table(read.table());
    RowRef row = table.row(read.key());
    read.values()
        .forEach(
            (column, value) ->
                expect(new Spot(row, table.field(column, Offer.Use.READ)), value, read));
    return row;
  }

  private void expect(Spot spot, @Nullable Object value, Row read) {
    plan.needs.cell(spot, false);
    plan.expected.add(new Plan.Expected(spot, spot.field().typed(value), read.version(), place));
  }

  private void update(Row old, String column, @Nullable Object given) {
    OfferedTable table = offered.table(old.table());
    Spot spot = new Spot(table.row(old.key()), table.field(column, Offer.Use.READ));
    Object was = spot.field().typed(old.get(column));
    Object value = spot.field().typed(given);
    if (Sheet.same(was, value)) {
      return;
    }
    table.field(column, Offer.Use.WRITE);
    requireFinite(spot.field(), value);
    change(spot);
    if (table.allows(column, Offer.Use.RECONCILE)
        && was instanceof BigDecimal from
        && value instanceof BigDecimal to) {
      plan.sums.put(spot, spot.exact(to).subtract(spot.exact(from)));
      plan.sent.put(spot, to);
    } else if (spot.governed() && !(was instanceof BigDecimal && value instanceof BigDecimal)) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          spot.describe() + " is governed, so its old and new values must be numbers.");
    } else {
      expect(spot, was, old);
      plan.values.put(spot, value instanceof BigDecimal number ? spot.exact(number) : value);
    }
  }

  private void change(Spot spot) {
    if (spot.row().table.key().columns().contains(spot.field().name())) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          spot.column() + " is part of the key. Delete the row and insert another.");
    }
    if (!changed.add(spot) || plan.needs.rows.get(spot.row()) == OwnRows.Lock.DELETE) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "An earlier entry has changed or deleted " + spot.describe() + " already.");
    }
    if (!spot.governed()) {
      if (plan.needs.rows.get(spot.row()) != OwnRows.Lock.WRITE) {
        plan.writes.add(new Plan.Write.Update(spot.row()));
      }
      plan.needs.cell(spot, true);
    }
  }

  private void insert(OfferedTable table, Map<String, @Nullable Object> given) {
    if (!table.offer.inserts()) {
      throw Offered.notOffered("Rows of " + table.offer.name() + " are not offered to insert.");
    }
    Map<Shape.Field, @Nullable Object> values = new LinkedHashMap<>();
    given.forEach(
        (column, one) -> {
          Shape.Field field = table.field(column, Offer.Use.INSERT);
          Object value = field.typed(one);
          requireFinite(field, value);
          values.put(
              field, value instanceof BigDecimal number ? field.exact(column, number) : value);
        });
    List<Object> key =
        table.shape.key().columns().stream()
            .map(table.shape.fields()::get)
            .map(values::get)
            .filter(Objects::nonNull)
            .toList();
    // A key that the database makes cannot be one of those that are offered, and is nobody else's.
    if (key.size() == table.shape.key().columns().size()
        && !table.includes(RowRef.of(table.shape, new Key(key)))) {
      throw Offered.notOffered("A row of " + table.offer.name() + " with that key is not offered.");
    }
    plan.writes.add(new Plan.Write.Insert(table, values, place));
  }

  private void delete(Row old) {
    if (!offered.table(old.table()).offer.deletes()) {
      throw Offered.notOffered("Rows of " + old.table() + " are not offered to delete.");
    }
    RowRef row = expect(old);
    if (plan.needs.rows.get(row) == OwnRows.Lock.DELETE
        || changed.stream().anyMatch(spot -> spot.row().equals(row))) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST, "An earlier entry has changed or deleted " + row + " already.");
    }
    plan.needs.row(row, OwnRows.Lock.DELETE);
    plan.writes.add(new Plan.Write.Delete(row));
  }

  private void compute(Spot spot, Formula formula) {
    change(spot);
    Map<Spot, BigDecimal> factors = new LinkedHashMap<>();
    factors.put(spot, formula.gradient());
    formula
        .terms()
        .forEach(
            term ->
                factors.merge(
                    offered.spot(term.cell(), Offer.Use.READ), term.factor(), BigDecimal::add));
    factors.keySet().forEach(one -> plan.needs.cell(one, false));
    plan.formulas.put(spot, new Plan.Linear(factors, formula.constant(), formula.rounding()));
  }

  /** NaN is above every number, so it would pass a CHECK for a minimum, and spoil every sum. */
  private static void requireFinite(Shape.Field field, @Nullable Object value) {
    if (field.kind() == Shape.Kind.EXACT && value instanceof String) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE,
          "Column %s takes a number, not %s.".formatted(field.name(), Words.of(value)));
    }
  }
}
