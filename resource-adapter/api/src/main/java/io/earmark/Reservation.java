package io.earmark;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Something to reserve under a lease. See {@link Leases#reserve}. */
public sealed interface Reservation {
  /** The most reservations, or ranges of a quota, in one request. */
  int MAX_PER_REQUEST = 1000;

  /** What a reservation promises. */
  enum Kind {
    /** This much can be taken or added, over any number of transactions. */
    ESCROW,
    /** The holder may use the cell's present value, whatever it becomes. */
    VALUE_USE,
    /** Only the holder may change the cell. */
    VALUE_CHANGE,
    /** Only the holder may insert, change or delete the rows that match a predicate. */
    SLOT,
    /** Nobody gets a reservation that would stop the holder from changing the cell. */
    SHARED_VALUE_CHANGE,
    /** Nobody gets a reservation that would stop the holder from writing the matching rows. */
    SHARED_SLOT;

    /** The kind as messages and the command spell it, such as {@code value-use}. */
    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** What it promises. */
  Kind kind();

  /** Room to take from an item, to add to it, or both. */
  static Amount escrow(Range range) {
    return new Amount(range);
  }

  /** Room to take a whole amount from an item. */
  static Amount escrow(String column, Object key, long take) {
    return escrow(Range.take(column, key, take));
  }

  /** The right to use a cell's present value. The column need not be governed. */
  static OfCell valueUse(String column, Object key) {
    return new OfCell(Kind.VALUE_USE, column, Key.from(key), null);
  }

  /** The sole right to change a cell. */
  static OfCell valueChange(String column, Object key) {
    return new OfCell(Kind.VALUE_CHANGE, column, Key.from(key), null);
  }

  /** A right to change a cell that others may have too. */
  static OfCell sharedValueChange(String column, Object key) {
    return new OfCell(Kind.SHARED_VALUE_CHANGE, column, Key.from(key), null);
  }

  /**
   * The sole right to write the rows, present or not, that match a predicate in SQL.
   *
   * @param values what each {@code ?} in the predicate stands for
   */
  static OfRows slot(String table, String predicate, Object... values) {
    return new OfRows(Kind.SLOT, table, predicate, List.of(values), null);
  }

  /** As {@link #slot}, but a right that others may have too. */
  static OfRows sharedSlot(String table, String predicate, Object... values) {
    return new OfRows(Kind.SHARED_SLOT, table, predicate, List.of(values), null);
  }

  /**
   * An escrow reservation.
   *
   * @param range how much
   */
  record Amount(Range range) implements Reservation {
    /** Checks that there is a range. */
    public Amount {
      requireNonNull(range, "range");
    }

    @Override
    public Kind kind() {
      return Kind.ESCROW;
    }
  }

  /**
   * A reservation of one column of one row.
   *
   * @param kind value-use, value-change or shared value-change
   * @param column {@code table.column} or {@code schema.table.column}, quoted as in SQL
   * @param key the row
   * @param temporary what others see in the cell meanwhile, if anything
   */
  record OfCell(Kind kind, String column, Key key, @Nullable Temporary temporary)
      implements Reservation {
    /** Checks that the parts go together. */
    public OfCell {
      requireNonNull(column, "column");
      requireNonNull(key, "key");
      require(
          kind == Kind.VALUE_USE || kind == Kind.VALUE_CHANGE || kind == Kind.SHARED_VALUE_CHANGE,
          "A reservation of kind " + kind.label() + " does not name a cell.");
      require(
          temporary == null || (kind == Kind.VALUE_CHANGE && temporary.column().equals(column)),
          "Only a value-change or a slot can set a temporary value, and only in what it reserves.");
    }

    /** Puts a value in the cell until the holder writes the row, or the reservation ends. */
    public OfCell showing(@Nullable Object value) {
      return new OfCell(kind, column, key, Temporary.of(column, value));
    }
  }

  /**
   * A reservation of the rows that match a predicate.
   *
   * @param kind slot or shared slot
   * @param table {@code table} or {@code schema.table}, quoted as in SQL
   * @param predicate comparisons of columns with values, BETWEEN, IN, IS NULL, AND, OR and NOT
   * @param values what each {@code ?} in the predicate stands for
   * @param temporary what others see in the matching rows meanwhile, if anything
   */
  record OfRows(
      Kind kind, String table, String predicate, List<Object> values, @Nullable Temporary temporary)
      implements Reservation {
    /** Checks that the parts go together. */
    public OfRows {
      requireNonNull(table, "table");
      requireNonNull(predicate, "predicate");
      values = List.copyOf(values);
      require(
          kind == Kind.SLOT || kind == Kind.SHARED_SLOT,
          "A reservation of kind " + kind.label() + " does not have a predicate.");
      require(
          temporary == null || kind == Kind.SLOT,
          "Only a value-change or a slot can set a temporary value.");
    }

    /**
     * Puts a value in one column of each matching row until the holder writes that row, or the
     * reservation ends.
     *
     * @param column the column's name without its table, quoted as in SQL
     */
    public OfRows showing(String column, @Nullable Object value) {
      return new OfRows(kind, table, predicate, values, Temporary.of(table + "." + column, value));
    }
  }

  /**
   * A value for others to see.
   *
   * @param column its column, with the table
   * @param value the value as PostgreSQL reads it from text; null for SQL's null
   */
  record Temporary(String column, @Nullable String value) {
    /** The most characters in a temporary value. */
    public static final int MAX_LENGTH = 10_000;

    /** Checks the value's length. */
    public Temporary {
      requireNonNull(column, "column");
      if (value != null && (value.length() > MAX_LENGTH || value.indexOf(0) >= 0)) {
        throw new EarmarkException(
            ErrorCode.BAD_VALUE,
            "A temporary value has at most " + MAX_LENGTH + " characters, and no NUL.");
      }
    }

    static Temporary of(String column, @Nullable Object value) {
      return new Temporary(column, value == null ? null : value.toString());
    }
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new EarmarkException(ErrorCode.BAD_REQUEST, otherwise);
    }
  }
}
