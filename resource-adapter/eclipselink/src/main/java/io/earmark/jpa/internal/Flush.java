package io.earmark.jpa.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.Request;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;

/**
 * Turns the changes in one persistence context into holds.
 *
 * <p>It compares each entity with its reading, and does not ask EclipseLink what has changed: a
 * hold can be taken between flushes, and a field can then go back to the value that was loaded.
 */
final class Flush {

  /** Amounts, by attribute, that one entity's fields have moved. */
  private record Move(EntityType type, Object entity, Map<String, BigDecimal> amounts) {

    Reading reading() {
      return requireNonNull(Readings.entry(entity).reading);
    }

    Map<Cell, BigDecimal> items() {
      Map<Cell, BigDecimal> items = new LinkedHashMap<>();
      for (EscrowedField field : type.fields) {
        BigDecimal amount = amounts.get(field.attribute());
        if (amount != null) {
          items.put(type.item(entity, field), amount);
        }
      }
      return items;
    }
  }

  private final Unit unit;
  private final UnitOfWorkImpl context;
  private final Journal journal;

  Flush(Unit unit, UnitOfWorkImpl context, Journal journal) {
    this.unit = unit;
    this.context = context;
    this.journal = journal;
  }

  /** Holds every change that is not held yet. After a refusal, what was refused is still to do. */
  void hold() {
    List<Move> moves = moves();
    if (moves.isEmpty()) {
      return;
    }
    bindFor(moves);
    List<Move> together = new ArrayList<>();
    for (Move move : moves) {
      Move own = new Move(move.type, move.entity, move.reading().unmerged(move.amounts));
      for (Reading.Merged part : move.reading().merged) {
        holdOnce(new Move(move.type, move.entity, part.amounts()), part.from(), true);
      }
      if (own.amounts.isEmpty()) {
        continue;
      }
      if (own.reading().serialized.get()) {
        holdOnce(own, own.reading(), false);
      } else {
        together.add(own);
      }
    }
    holdTogether(together);
  }

  /** Whether a change that is not held yet is judged by a column that a flush could change. */
  boolean dependsOnRows() {
    return moves().stream()
        .anyMatch(
            move ->
                move.type.fields.stream()
                    .anyMatch(field -> move.type.boundColumns(field).findAny().isPresent()));
  }

  private List<Move> moves() {
    List<Move> moves = new ArrayList<>();
    for (Object entity : context.getCloneMapping().keySet().toArray()) {
      EntityType type = unit.type(entity);
      if (type == null || context.isObjectDeleted(entity) || isUninserted(entity)) {
        continue;
      }
      Readings.Entry entry = Readings.entry(entity);
      if (entry.blind || type.fields.stream().anyMatch(field -> field.isWrittenBlind(entity))) {
        throw type.unknown(entity, "another class wrote the field before it was loaded");
      }
      if (entry.disturbed) {
        throw type.unknown(entity, "a merge into it failed half way");
      }
      Reading reading = entry.reading;
      Map<String, BigDecimal> changes = type.changes(entity, reading);
      if (reading != null && !(changes.isEmpty() && reading.merged.isEmpty())) {
        moves.add(new Move(type, entity, changes));
      }
    }
    return moves;
  }

  /** EclipseLink calls an entity new until the end of the flush that inserts it. */
  private boolean isUninserted(Object entity) {
    return context.isCloneNewObject(entity)
        && !journal.token.equals(Readings.entry(entity).insertedBy);
  }

  private void bindFor(List<Move> moves) {
    TransactionSynchronizationRegistry registry = unit.registry();
    Object bound = registry.getResource(unit.database());
    // Another context's connection closes with its last flush, so it cannot serve this one.
    boolean needed =
        bound != null
            || moves.stream().anyMatch(move -> journal.mayHaveWritten(move.reading().row, context));
    if (needed) {
      bind();
    }
  }

  /** Lends Earmark this context's connection. */
  void bind() {
    TransactionSynchronizationRegistry registry = unit.registry();
    Object bound = registry.getResource(unit.database());
    context.writesCompleted();
    if (!context.equals(bound)) {
      if (!context.isInTransaction()) {
        context.beginEarlyTransaction();
      }
      // As EntityManager.unwrap does it: the first call makes the accessor connect.
      context.getAccessor().incrementCallCount(context.getParent());
      context.getAccessor().decrementCallCount();
      unit.earmark().bind(context.getAccessor().getConnection());
      registry.putResource(unit.database(), context);
    }
  }

  /** Holds a change under its reading's id, so that no copy can bring it again. */
  private void holdOnce(Move move, Reading from, boolean ofCopy) {
    if (!from.spent.compareAndSet(false, true)) {
      throw move.type.appliedBefore(move.entity);
    }
    boolean granted = false;
    try {
      Outcome outcome = unit.earmark().submit(request(List.of(move)).withId("entity-" + from.id));
      if (outcome instanceof Outcome.AlreadyDone
          || (outcome instanceof Outcome.Refused no && no.code() == ErrorCode.REQUEST_ID_REUSED)) {
        throw move.type.appliedBefore(move.entity);
      }
      outcome.orThrow();
      granted = true;
    } finally {
      from.spent.set(granted);
    }
    record(move, from, ofCopy);
  }

  private void holdTogether(List<Move> moves) {
    List<Reading> claimed = new ArrayList<>();
    try {
      for (Move move : moves) {
        if (!move.reading().spent.compareAndSet(false, true)) {
          throw move.type.appliedBefore(move.entity);
        }
        claimed.add(move.reading());
      }
      if (!moves.isEmpty()) {
        unit.earmark().submit(request(moves)).orThrow();
      }
      claimed.clear();
    } finally {
      claimed.forEach(reading -> reading.spent.set(false));
    }
    moves.forEach(move -> record(move, move.reading(), false));
  }

  private static Request request(List<Move> moves) {
    List<Change> changes = new ArrayList<>();
    moves.forEach(
        move ->
            move.items()
                .forEach((item, amount) -> Change.by(item, amount).ifPresent(changes::add)));
    return Request.of(changes);
  }

  private void record(Move move, Reading spent, boolean ofCopy) {
    Reading reading = move.reading();
    journal.spent(spent);
    journal.advance(move.entity, reading, reading.after(move.amounts, ofCopy));
    Map<Cell, BigDecimal> held = journal.held.computeIfAbsent(reading.row, row -> new HashMap<>());
    if (!journal.wroteExactly(reading.row)) {
      move.items().forEach((item, amount) -> held.merge(item, amount, BigDecimal::add));
    }
  }
}
