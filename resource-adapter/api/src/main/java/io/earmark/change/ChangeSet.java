package io.earmark.change;

import io.earmark.Cell;
import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a client did to its copy of some rows. It takes effect whole or not at all, and once.
 *
 * <p>Updates and formulas all see the values from before the change set. Replays follow in order,
 * and see what came before them. Immutable: each method returns a larger one.
 *
 * @param id unique to this change set, so that it is safe to submit twice
 * @param entries what it did and relies on
 * @param independent parts that commit by themselves, whatever becomes of this one
 */
public record ChangeSet(String id, List<Entry> entries, List<ChangeSet> independent)
    implements Serializable {
  /** The most entries in a change set, with those of its independent parts. */
  public static final int MAX_ENTRIES = 1000;

  /** The most independent parts. They have none of their own. */
  public static final int MAX_PARTS = 16;

  /** The most values in a row or an input. */
  public static final int MAX_COLUMNS = 200;

  /** The most characters in a text value. */
  public static final int MAX_TEXT = 1_000_000;

  /** The most characters in an id or a name. */
  public static final int MAX_NAME = 200;

  /** The most digits in a number, and the furthest that its point can be from them. */
  public static final int MAX_DIGITS = 1000;

  /** Checks the limits, and copies the lists. */
  public ChangeSet {
    id = Values.name("A change set's id", id);
    if (independent.size() > MAX_PARTS
        || independent.stream().anyMatch(part -> !part.independent().isEmpty())) {
      throw Values.bad(
          "A change set has at most "
              + MAX_PARTS
              + " independent parts, and they have none of their own.");
    }
    if (entries.size() + independent.stream().mapToInt(part -> part.entries().size()).sum()
        > MAX_ENTRIES) {
      throw Values.bad("A change set has at most " + MAX_ENTRIES + " entries.");
    }
    entries = List.copyOf(entries);
    independent = List.copyOf(independent);
  }

  /** An empty change set. */
  public static ChangeSet withId(String id) {
    return new ChangeSet(id, List.of(), List.of());
  }

  /** Gives one column of a row that was read a new value. */
  public ChangeSet update(Row old, String column, @Nullable Object value) {
    return update(old, Collections.singletonMap(column, value));
  }

  /** Gives some columns of a row that was read new values. */
  public ChangeSet update(Row old, Map<String, ? extends @Nullable Object> values) {
    return with(new Entry.Update(old, Values.of(values)));
  }

  /** Is refused if one of these values has changed; with no column, any of the snapshot's. */
  public ChangeSet dependsOn(Row read, String... columns) {
    return with(new Entry.Read(columns.length == 0 ? read : read.only(List.of(columns)), false));
  }

  /** Is refused if anyone has written the row since it was read, even to put a value back. */
  public ChangeSet unchanged(Row read) {
    return with(new Entry.Read(read, true));
  }

  /** Inserts a row. */
  public ChangeSet insert(String table, Map<String, ? extends @Nullable Object> values) {
    return with(new Entry.Insert(table, Values.of(values)));
  }

  /** Deletes a row, unless one of the snapshot's values has changed. */
  public ChangeSet delete(Row old) {
    return with(new Entry.Delete(old));
  }

  /** Sets a cell to a function of today's values. */
  public ChangeSet compute(Cell cell, Formula formula) {
    return with(new Entry.Compute(cell, formula));
  }

  /** Runs one of the offer's functions. */
  public ChangeSet replay(String function, Map<String, ? extends @Nullable Object> input) {
    return with(new Entry.Replay(function, Values.of(input)));
  }

  /** Adds a part that commits or fails by itself. It can only name governed columns. */
  public ChangeSet independently(ChangeSet part) {
    return new ChangeSet(
        id, entries, Stream.concat(independent.stream(), Stream.of(part)).toList());
  }

  private ChangeSet with(Entry entry) {
    return new ChangeSet(
        id, Stream.concat(entries.stream(), Stream.of(entry)).toList(), independent);
  }
}
