package io.earmark.jpa.internal;

import io.earmark.Cell;
import io.earmark.EarmarkException;
import io.earmark.Numbers;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.persistence.descriptors.DescriptorEvent;
import org.eclipse.persistence.descriptors.DescriptorEventAdapter;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.sessions.AbstractRecord;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;
import org.eclipse.persistence.queries.ObjectBuildingQuery;
import org.eclipse.persistence.queries.WriteObjectQuery;
import org.jspecify.annotations.Nullable;

/** Gives an entity its reading when it is loaded, refreshed or inserted. */
final class Loads extends DescriptorEventAdapter {

  private final Unit unit;

  Loads(Unit unit) {
    this.unit = unit;
  }

  @Override
  public void postClone(DescriptorEvent event) {
    loaded(event, false);
  }

  @Override
  public void postRefresh(DescriptorEvent event) {
    // Loading the rest of a partial entity is a refresh that nobody asked for.
    loaded(
        event,
        event.getQuery() instanceof ObjectBuildingQuery query
            && query.shouldRefreshIdentityMapResult());
  }

  @Override
  public void postInsert(DescriptorEvent event) {
    Object entity = event.getObject();
    EntityType type = unit.type(entity);
    if (type != null) {
      String row = type.row(entity);
      AbstractRecord inserted = ((WriteObjectQuery) event.getQuery()).getModifyRow();
      Readings.set(entity, new Reading(row, stored(type, entity, inserted), List.of()));
      Readings.entry(entity).disturbed = false;
      unit.journal()
          .ifPresent(
              journal -> {
                journal.wrote(row);
                journal.reread(entity);
                Readings.entry(entity).insertedBy = journal.token;
              });
    }
  }

  @Override
  public void aboutToUpdate(DescriptorEvent event) {
    Object entity = event.getObject();
    EntityType type = unit.type(entity);
    if (type == null) {
      return;
    }
    List<DatabaseField> set = ((AbstractRecord) event.getRecord()).getFields();
    String row = type.row(entity);
    unit.journal().ifPresent(journal -> journal.updated(row));
    for (EscrowedField field : type.fields) {
      if (set.contains(field.field())) {
        throw field
            .marked()
            .mistake(
                "another mapping or a custom query updates "
                    + field.column()
                    + ". Make that one read-only.");
      }
      if (type.boundColumns(field)
          .anyMatch(bound -> set.stream().anyMatch(column -> EscrowedField.named(column, bound)))) {
        unit.journal().ifPresent(journal -> journal.wrote(row));
      }
    }
  }

  private void loaded(DescriptorEvent event, boolean refreshed) {
    Object entity = event.getObject();
    EntityType type = unit.type(entity);
    if (type == null || !(event.getSession() instanceof UnitOfWorkImpl context)) {
      return;
    }
    Readings.Entry entry = Readings.entry(entity);
    Reading earlier = refreshed ? null : entry.reading;
    String row = type.row(entity);
    AbstractRecord record = (AbstractRecord) event.getRecord();
    Map<String, @Nullable BigDecimal> values = stored(type, entity, record);
    for (EscrowedField field : type.fields) {
      String attribute = field.attribute();
      BigDecimal stored = values.get(attribute);
      if (earlier != null && earlier.values.containsKey(attribute)) {
        // Keep the field and what it is measured from, or a change not yet flushed would be lost.
        values.put(attribute, earlier.values.get(attribute));
        show(field, entity, context, entry.before.get(attribute), earlier.values.get(attribute));
      } else if (stored != null) {
        BigDecimal value =
            isLocking(event)
                ? pinned(type.item(entity, field), context)
                : current(type, entity, field, row, stored, context, refreshed);
        values.put(attribute, value);
        if (value.compareTo(stored) != 0) {
          show(field, entity, context, value, value);
        }
      }
    }
    if (earlier == null) {
      Reading reading = new Reading(row, values, List.of());
      Readings.set(entity, reading);
      unit.journal()
          .filter(journal -> journal.held.containsKey(row) || journal.wroteExactly(row))
          .ifPresent(journal -> journal.loaded(reading));
    } else {
      Readings.set(entity, earlier.with(values, earlier.merged));
    }
    entry.before = type.values(entity);
    entry.disturbed = false;
    if (refreshed) {
      entry.blind = false;
      entry.behind = false;
      unit.journal().ifPresent(journal -> journal.reread(entity));
    }
  }

  private static boolean isLocking(DescriptorEvent event) {
    return event.getQuery() instanceof ObjectBuildingQuery query && query.isLockQuery();
  }

  /** A row's lock keeps no take out, and shows none that is on its way. A pin does both. */
  private BigDecimal pinned(Cell item, UnitOfWorkImpl context) {
    // Bound first, so that the transaction can still delete the row or change it by SQL.
    unit.journal().ifPresent(journal -> new Flush(unit, context, journal).bind());
    return unit.earmark().pin(List.of(item)).get(0);
  }

  /** Sets a field, and the copy that EclipseLink compares it with. */
  private static void show(
      EscrowedField field,
      Object entity,
      UnitOfWorkImpl context,
      @Nullable BigDecimal value,
      @Nullable BigDecimal unchanged) {
    Object backup = context.getCloneMapping().get(entity);
    if (backup != null) {
      field.set(backup, unchanged);
    }
    field.set(entity, value);
  }

  /** From the row where there is one: a callback may have changed the field already. */
  private static Map<String, @Nullable BigDecimal> stored(
      EntityType type, Object entity, @Nullable AbstractRecord row) {
    Map<String, @Nullable BigDecimal> values = type.values(entity);
    for (EscrowedField field : type.fields) {
      if (row != null
          && values.containsKey(field.attribute())
          && row.get(field.field()) instanceof Number number) {
        values.put(field.attribute(), EscrowedField.decimal(number));
      }
    }
    return values;
  }

  /**
   * Adds what the column lacks: the transaction's own holds, and committed changes that are not yet
   * terminated. That takes a round trip, so only where there is reason to expect some.
   */
  private BigDecimal current(
      EntityType type,
      Object entity,
      EscrowedField field,
      String row,
      BigDecimal stored,
      UnitOfWorkImpl context,
      boolean refreshed) {
    Optional<Journal> journal = unit.journal();
    boolean own = journal.filter(it -> it.held.containsKey(row)).isPresent();
    if (!(own || refreshed || unit.lag.isExpected(row)) || unit.isDoomed()) {
      return stored;
    }
    Cell item = type.item(entity, field);
    try {
      Numbers numbers = unit.earmark().escrow(item.column()).read(item.key());
      // Earmark's connection does not see what this transaction has written by SQL.
      return refreshed || journal.filter(it -> it.mayHaveWritten(row, context)).isPresent()
          ? stored.add(numbers.value().subtract(numbers.stored()))
          : numbers.value();
    } catch (EarmarkException e) {
      if (e.code().isBadInput()) {
        return stored;
      }
      throw e;
    }
  }
}
