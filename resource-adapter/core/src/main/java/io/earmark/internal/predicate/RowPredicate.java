package io.earmark.internal.predicate;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * A condition on one row, in negation normal form. A row matches or it does not: SQL's NOT and its
 * unknown are worked into the tests when a predicate is built. So a test that cannot be decided may
 * be taken as true, and the whole can only match more.
 */
public sealed interface RowPredicate {

  /** Matches every row. */
  RowPredicate TRUE = new All(List.of());

  /** Matches no row. */
  RowPredicate FALSE = new Any(List.of());

  /** The names of the columns that it tests, in order of appearance. */
  Set<String> columns();

  /** The conjunction, flattened. */
  static RowPredicate all(List<RowPredicate> parts) {
    List<RowPredicate> flat = new ArrayList<>();
    parts.forEach(part -> flat.addAll(part instanceof All all ? all.parts() : List.of(part)));
    return flat.size() == 1 ? flat.get(0) : new All(flat);
  }

  /** The disjunction, flattened. */
  static RowPredicate any(List<RowPredicate> parts) {
    List<RowPredicate> flat = new ArrayList<>();
    parts.forEach(part -> flat.addAll(part instanceof Any any ? any.parts() : List.of(part)));
    return flat.size() == 1 ? flat.get(0) : new Any(flat);
  }

  private static Set<String> columnsOf(List<RowPredicate> parts) {
    Set<String> columns = new LinkedHashSet<>();
    parts.forEach(part -> columns.addAll(part.columns()));
    return Collections.unmodifiableSet(columns);
  }

  /** Every part matches. */
  record All(List<RowPredicate> parts) implements RowPredicate {
    /** Copies the parts. */
    public All {
      parts = List.copyOf(parts);
    }

    @Override
    public Set<String> columns() {
      return columnsOf(parts);
    }
  }

  /** At least one part matches. */
  record Any(List<RowPredicate> parts) implements RowPredicate {
    /** Copies the parts. */
    public Any {
      parts = List.copyOf(parts);
    }

    @Override
    public Set<String> columns() {
      return columnsOf(parts);
    }
  }

  /** The column is null, or is not. */
  record NullTest(String column, Nullness nullness) implements RowPredicate {
    @Override
    public Set<String> columns() {
      return Set.of(column);
    }
  }

  /**
   * The column is not null, and compares so with the values.
   *
   * @param values spelled as their {@link Ordering.Family} says; several only for IN and NOT IN
   */
  record Comparison(String column, Ordering ordering, Operator operator, List<String> values)
      implements RowPredicate {
    /** Checks that the operator can take this many values. */
    public Comparison {
      values = List.copyOf(values);
      if (values.isEmpty() || (operator.orders() && values.size() > 1)) {
        throw new IllegalArgumentException(operator + " cannot take " + values);
      }
    }

    @Override
    public Set<String> columns() {
      return Set.of(column);
    }
  }

  /** What a test for null asks. In SQL a composite value can be neither NULL nor NOT NULL. */
  enum Nullness {
    NULL,
    NOT_NULL,
    EVERY_FIELD_NULL,
    SOME_FIELD_NOT_NULL,
    NO_FIELD_NULL,
    SOME_FIELD_NULL;

    /** The test that passes just where this one fails. */
    public Nullness negated() {
      return switch (this) {
        case NULL -> NOT_NULL;
        case NOT_NULL -> NULL;
        case EVERY_FIELD_NULL -> SOME_FIELD_NOT_NULL;
        case SOME_FIELD_NOT_NULL -> EVERY_FIELD_NULL;
        case NO_FIELD_NULL -> SOME_FIELD_NULL;
        case SOME_FIELD_NULL -> NO_FIELD_NULL;
      };
    }
  }

  /** How a column compares with values. Equality is IN with one value. */
  enum Operator {
    IN,
    NOT_IN,
    BELOW,
    AT_MOST,
    ABOVE,
    AT_LEAST;

    /** Whether it asks about order, and not only about equality. */
    public boolean orders() {
      return this != IN && this != NOT_IN;
    }

    /** The operator that a value other than null passes just where it fails this one. */
    public Operator negated() {
      return switch (this) {
        case IN -> NOT_IN;
        case NOT_IN -> IN;
        case BELOW -> AT_LEAST;
        case AT_MOST -> ABOVE;
        case ABOVE -> AT_MOST;
        case AT_LEAST -> BELOW;
      };
    }

    /** The operator that says the same with its sides exchanged. */
    public Operator mirrored() {
      return switch (this) {
        case IN, NOT_IN -> this;
        case BELOW -> ABOVE;
        case AT_MOST -> AT_LEAST;
        case ABOVE -> BELOW;
        case AT_LEAST -> AT_MOST;
      };
    }
  }
}
