package io.earmark.jpa.internal;

import io.earmark.jpa.Baseline;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * What an entity's changes are measured from. The values never change, so that a copy of the entity
 * keeps the ones that it was made with.
 *
 * <p>The change from one reading is applied once, by whichever copy comes first. In this JVM a flag
 * sees to that. For a merge, or once it has been serialized, so does its id as a request id.
 *
 * <p>Stored sessions hold its serialized form, so its name and fields must stay readable.
 */
final class Reading implements Baseline {

  private static final long serialVersionUID = 1L;

  /**
   * A copy's change that is in the entity's fields, and not yet held.
   *
   * @param from the copy's reading
   * @param amounts by attribute; none is zero
   */
  record Merged(Reading from, Map<String, BigDecimal> amounts) implements Serializable {}

  final UUID id;
  final Instant made;
  final String row;

  /** By attribute. One that was not fetched is absent. */
  final Map<String, @Nullable BigDecimal> values;

  final List<Merged> merged;
  final AtomicBoolean spent;
  final AtomicBoolean serialized;

  /** Whether the values count changes of a transaction that has not committed. */
  final AtomicBoolean provisional;

  Reading(String row, Map<String, @Nullable BigDecimal> values, List<Merged> merged) {
    this(row, values, merged, null, new AtomicBoolean());
  }

  private Reading(
      String row,
      Map<String, @Nullable BigDecimal> values,
      List<Merged> merged,
      @Nullable Reading same,
      AtomicBoolean provisional) {
    this.row = row;
    this.values = new HashMap<>(values);
    this.merged = List.copyOf(merged);
    this.provisional = provisional;
    id = same == null ? UUID.randomUUID() : same.id;
    made = same == null ? Instant.now() : same.made;
    spent = same == null ? new AtomicBoolean() : same.spent;
    serialized = same == null ? new AtomicBoolean() : same.serialized;
  }

  /** The same reading, with more fields loaded or more copies merged. */
  Reading with(Map<String, @Nullable BigDecimal> newValues, List<Merged> newMerged) {
    return new Reading(row, newValues, newMerged, this, provisional);
  }

  /** What follows when these amounts are held: the first merged copy's, or the entity's own. */
  Reading after(Map<String, BigDecimal> amounts, boolean ofCopy) {
    List<Merged> rest = merged.subList(ofCopy ? 1 : 0, merged.size());
    // A copy's part leaves the entity's own change unspent, so that keeps its id.
    Reading next = new Reading(row, values, rest, ofCopy ? this : null, new AtomicBoolean(true));
    amounts.forEach((attribute, amount) -> next.values.merge(attribute, amount, BigDecimal::add));
    return next;
  }

  /** What is left of the entity's whole change once the merged copies have had their part. */
  Map<String, BigDecimal> unmerged(Map<String, BigDecimal> whole) {
    Map<String, BigDecimal> rest = new HashMap<>(whole);
    merged.forEach(
        part ->
            part.amounts()
                .forEach(
                    (attribute, amount) ->
                        rest.merge(attribute, amount.negate(), BigDecimal::add)));
    rest.values().removeIf(amount -> amount.signum() == 0);
    return rest;
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    serialized.set(true);
    out.defaultWriteObject();
  }
}
