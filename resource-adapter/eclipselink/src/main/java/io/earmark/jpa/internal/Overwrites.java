package io.earmark.jpa.internal;

import java.util.HashMap;
import org.eclipse.persistence.descriptors.changetracking.DeferredChangeDetectionPolicy;

/**
 * Notes an entity's fields before a merge or a load overwrites them. EclipseLink has no event for
 * that, but it tells the change policy.
 *
 * <p>The policy compares objects at each flush, since weaving misses a write from another class.
 */
final class Overwrites extends DeferredChangeDetectionPolicy {

  private static final long serialVersionUID = 1L;

  private final transient Unit unit;

  Overwrites(Unit unit) {
    this.unit = unit;
  }

  @Override
  public void dissableEventProcessing(Object entity) {
    EntityType type = unit.type(entity);
    if (type != null) {
      Readings.Entry entry = Readings.entry(entity);
      if (entry.depth++ == 0) {
        entry.blind |= type.fields.stream().anyMatch(field -> field.isWrittenBlind(entity));
        entry.before = entry.reading == null ? new HashMap<>() : type.values(entity);
      }
    }
  }

  @Override
  public void enableEventProcessing(Object entity) {
    EntityType type = unit.type(entity);
    if (type != null) {
      Readings.Entry entry = Readings.entry(entity);
      entry.depth = Math.max(0, entry.depth - 1);
      if (entry.depth == 0 && entry.reading != null) {
        // A load's event is still to come, and clears this. After a merge that failed, nothing
        // does.
        entry.disturbed |= !entry.before.equals(type.values(entity));
      }
    }
  }
}
