package io.earmark.change;

import static java.util.Objects.requireNonNull;

import io.earmark.Cell;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One thing that a {@link ChangeSet} did, or relies on. */
public sealed interface Entry extends Serializable {

  /**
   * New values for a row. A reconcilable column gets the difference; any other must still have its
   * old value.
   *
   * @param old the row as it was read, with at least the columns that change
   * @param values the new values
   */
  record Update(Row old, Map<String, @Nullable Object> values) implements Entry {
    /** Checks that each new value has an old one. */
    public Update {
      values = Values.of(values);
      if (values.isEmpty()) {
        throw Values.bad("An update of " + old.table() + " has no value.");
      }
      old = old.only(values.keySet());
    }
  }

  /**
   * Values that were read and must not have changed. That makes a reconcilable column exact.
   *
   * @param row those values
   * @param unchanged whether the row must also have its version: no write at all since it was read
   */
  record Read(Row row, boolean unchanged) implements Entry {
    /** Checks that there is something to check. */
    public Read {
      if (unchanged ? row.version() == null : row.values().isEmpty()) {
        throw Values.bad(
            "A read of "
                + row.table()
                + (unchanged ? " has no version to check." : " has no value to check."));
      }
    }
  }

  /**
   * A new row.
   *
   * @param table the table, as the offer names it
   * @param values its values; other columns get their defaults
   */
  record Insert(String table, Map<String, @Nullable Object> values) implements Entry {
    /** Checks and copies the values. */
    public Insert {
      table = Values.name("A table's name", table);
      values = Values.of(values);
    }
  }

  /**
   * The removal of a row.
   *
   * @param old the row as it was read. None of these values may have changed
   */
  record Delete(Row old) implements Entry {
    /** Checks that the row is there. */
    public Delete {
      requireNonNull(old, "old");
    }
  }

  /**
   * A reconcilable cell's new value, as a function of today's values.
   *
   * @param cell the cell
   * @param formula the function
   */
  record Compute(Cell cell, Formula formula) implements Entry {
    /** Checks the limits. */
    public Compute {
      cell = new Cell(Values.name("A column's name", cell.column()), Values.key(cell.key()));
      requireNonNull(formula, "formula");
    }
  }

  /**
   * A function that the client ran, to be run again on today's values.
   *
   * @param function its name in the offer
   * @param input what the client gave it
   */
  record Replay(String function, Map<String, @Nullable Object> input) implements Entry {
    /** Checks and copies the input. */
    public Replay {
      function = Values.name("A function's name", function);
      input = Values.of(input);
    }
  }
}
