package io.earmark.internal.predicate;

import java.util.List;

/**
 * How the values of a column compare.
 *
 * @param family the family of its type
 * @param collation what is known of the order of its text
 * @param name the qualified name of its enum or collation; empty for the database's own collation
 *     and for every other family
 * @param labels an enum's labels, in order
 */
public record Ordering(Family family, Collation collation, String name, List<String> labels) {

  /** Copies the labels. */
  public Ordering {
    labels = List.copyOf(labels);
  }

  /** The ordering of a family that needs no more said; for text, that of code points. */
  public static Ordering of(Family family) {
    return new Ordering(family, Collation.PLAIN, "", List.of());
  }

  /** Types whose values compare alike, with the one way in which a predicate spells a value. */
  public enum Family {
    /** A plain decimal, which may have a fraction where it only bounds a range. */
    INTEGER,
    /** A plain decimal, {@code NaN}, {@code Infinity} or {@code -Infinity}. */
    NUMERIC,
    /** As {@link #DOUBLE}: PostgreSQL widens a real to compare it. */
    REAL,
    /** What {@link Double#toString} gives. */
    DOUBLE,
    /** The text itself. */
    TEXT,
    /** The text without trailing spaces, which {@code char(n)} ignores. */
    CHAR,
    /** {@code true} or {@code false}. */
    BOOLEAN,
    /** Lower case, with hyphens. */
    UUID,
    /** ISO 8601, {@code infinity} or {@code -infinity}. */
    DATE,
    /** ISO 8601, or {@code 24:00}. */
    TIME,
    /** ISO 8601, {@code infinity} or {@code -infinity}. */
    TIMESTAMP,
    /** As {@link #TIMESTAMP}, in UTC and with a {@code Z}. */
    TIMESTAMPTZ,
    /** The label. */
    ENUM,
    /** A row type, which can only be tested for null. */
    COMPOSITE,
    /** Anything else, likewise. */
    OTHER
  }

  /** What can be said of a collation outside the database. */
  public enum Collation {
    /** The order of code points; also stands for types that have no collation. */
    PLAIN,
    /** Only the database knows the order, but different strings are never equal. */
    LOCALE,
    /** Different strings may even be equal. */
    NONDETERMINISTIC
  }
}
