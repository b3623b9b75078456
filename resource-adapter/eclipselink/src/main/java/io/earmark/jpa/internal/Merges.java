package io.earmark.jpa.internal;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.eclipse.persistence.descriptors.DescriptorEvent;
import org.eclipse.persistence.descriptors.DescriptorEventAdapter;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;
import org.jspecify.annotations.Nullable;

/** Replays a merged copy's change on the managed entity, in place of copying its value. */
final class Merges extends DescriptorEventAdapter {

  private final Unit unit;

  Merges(Unit unit) {
    this.unit = unit;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // An entity may define equals by its id.
  public void postMerge(DescriptorEvent event) {
    Object entity = event.getObject();
    Object copy = event.getOriginalObject();
    EntityType type = unit.type(entity);
    if (type == null
        || copy == null
        || copy == entity
        || !(event.getSession() instanceof UnitOfWorkImpl context)
        || !context.getCloneMapping().containsKey(entity)) {
      return;
    }
    Readings.Entry entry = Readings.entry(entity);
    Reading reading = entry.reading;
    if (context.isCloneNewObject(entity) || reading == null) {
      // Its row is still to be inserted, with whatever value it then has; or nothing is loaded.
      return;
    }
    // First undo the copying, so that a failure below leaves the entity as it was.
    for (EscrowedField field : type.fields) {
      if (entry.before.containsKey(field.attribute())) {
        field.set(entity, entry.before.get(field.attribute()));
      }
    }
    Reading from = Readings.ofCopy(copy);
    Map<String, BigDecimal> changes = type.changes(copy, from);
    if (from == null) {
      return;
    }
    List<Reading.Merged> parts = new ArrayList<>(from.merged);
    Map<String, BigDecimal> own = from.unmerged(changes);
    if (!own.isEmpty()) {
      parts.add(new Reading.Merged(from, own));
    }
    requireTrusted(type, copy, from, reading, parts);
    for (EscrowedField field : type.fields) {
      BigDecimal change = changes.get(field.attribute());
      if (change != null) {
        // From zero, only to refuse a null in the usual words.
        field.set(entity, field.change(BigDecimal.ZERO, field.get(entity)).add(change));
      }
    }
    entry.before = type.values(entity);
    entry.behind |=
        from.values.entrySet().stream()
            .anyMatch(read -> !same(read.getValue(), reading.values.get(read.getKey())));
    unit.journal().ifPresent(journal -> journal.merged(entity, parts));
    parts.addAll(0, reading.merged);
    Readings.set(entity, reading.with(reading.values, parts));
  }

  private static boolean same(@Nullable BigDecimal one, @Nullable BigDecimal other) {
    return Comparator.nullsFirst(Comparator.<BigDecimal>naturalOrder()).compare(one, other) == 0;
  }

  private void requireTrusted(
      EntityType type, Object copy, Reading from, Reading into, List<Reading.Merged> parts) {
    Readings.Entry entry = Readings.entry(copy);
    if (!from.row.equals(into.row)) {
      throw type.unknown(copy, "it was read from another row, " + from.row);
    }
    if (entry.disturbed || entry.blind) {
      throw type.unknown(copy, "a merge into it failed, or it was written before it was loaded");
    }
    if (from.provisional.get()
        && unit.journal()
            .filter(journal -> journal.advanced(copy) || journal.made(from))
            .isEmpty()) {
      throw type.unknown(
          copy, "it was copied from a transaction that had not committed its change");
    }
    if (from.spent.get()) {
      throw type.appliedBefore(copy);
    }
    for (Reading.Merged part : parts) {
      if (into.merged.stream().anyMatch(other -> other.from().id.equals(part.from().id))) {
        throw type.appliedBefore(copy);
      }
      if (part.from().serialized.get()
          && part.from().made.plus(unit.copyLifetime).isBefore(Instant.now())) {
        throw type.unknown(
            copy,
            "it was read more than "
                + unit.copyLifetime
                + " ago (earmark.copyLifetime), so an earlier merge of it may be forgotten");
      }
    }
  }
}
