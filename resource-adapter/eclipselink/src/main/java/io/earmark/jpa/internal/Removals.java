package io.earmark.jpa.internal;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.Request;
import jakarta.persistence.OptimisticLockException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;

/**
 * What an entity's removal needs. Its holds go back, since a guard keeps a row that has any. And if
 * it has a version, which escrowed changes do not raise, its fields are compared instead: the row
 * must not take along an amount that this transaction never saw.
 */
final class Removals {
  private record Expected(Object entity, String row, Cell item, BigDecimal value) {}

  private final Unit unit;
  private final List<Expected> expected = new ArrayList<>();

  Removals(Unit unit) {
    this.unit = unit;
  }

  /** Before a flush's statements. */
  void prepare(UnitOfWorkImpl context, Journal journal) {
    List<Change> back = new ArrayList<>();
    for (Object entity :
        context.hasDeletedObjects() ? context.getDeletedObjects().keySet() : Set.of()) {
      EntityType type = unit.type(entity);
      if (type != null) {
        String row = type.row(entity);
        Map<Cell, BigDecimal> held = Objects.requireNonNullElse(journal.held.remove(row), Map.of());
        held.forEach((item, amount) -> Change.by(item, amount.negate()).ifPresent(back::add));
        if (type.isVersioned() && !journal.mayHaveWritten(row, context)) {
          expect(type, entity, held);
        }
      }
    }
    if (!back.isEmpty()) {
      unit.earmark().submit(Request.of(back)).orThrow();
    }
  }

  private void expect(EntityType type, Object entity, Map<Cell, BigDecimal> held) {
    Readings.Entry entry = Readings.entry(entity);
    Reading reading = entry.reading;
    if (reading == null) {
      return;
    }
    if (entry.behind) {
      throw changed(entity, reading.row);
    }
    for (EscrowedField field : type.fields) {
      BigDecimal read = reading.values.get(field.attribute());
      if (read != null) {
        Cell item = type.item(entity, field);
        expected.add(
            new Expected(
                entity,
                reading.row,
                item,
                read.subtract(held.getOrDefault(item, BigDecimal.ZERO))));
      }
    }
  }

  /** After them. Earmark still sees a deleted row, and its guard now keeps it from changing. */
  void verify() {
    List<Expected> all = List.copyOf(expected);
    expected.clear();
    for (Expected one : all) {
      if (valueOf(one.item()).filter(value -> value.compareTo(one.value()) != 0).isPresent()) {
        throw changed(one.entity(), one.row());
      }
    }
  }

  private Optional<BigDecimal> valueOf(Cell item) {
    try {
      return Optional.of(unit.earmark().escrow(item.column()).read(item.key()).value());
    } catch (EarmarkException e) {
      if (e.code().isBadInput()) {
        return Optional.empty();
      }
      throw e;
    }
  }

  private OptimisticLockException changed(Object entity, String row) {
    unit.registry().setRollbackOnly();
    return new OptimisticLockException(
        "Cannot remove " + row + ": an escrowed field has changed since it was read.",
        null,
        entity);
  }
}
