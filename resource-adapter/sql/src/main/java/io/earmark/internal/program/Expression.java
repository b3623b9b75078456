package io.earmark.internal.program;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A value to work out. BETWEEN and IN are written out as comparisons. */
public sealed interface Expression {

  /** Where it starts, or where its operator is. */
  Place place();

  /** Its operands. */
  default List<Expression> parts() {
    return List.of();
  }

  /** Itself, and all within it. */
  default Stream<Expression> all() {
    List<Expression> all = new ArrayList<>(List.of(this));
    for (int i = 0; i < all.size(); i++) {
      all.addAll(all.get(i).parts());
    }
    return all.stream();
  }

  /** A value that is written out. */
  record Literal(Place place, @Nullable Object datum) implements Expression {}

  /** A variable or, failing that, a column. */
  record Name(Place place, String name) implements Expression {}

  /** An operator or a function. */
  record Applied(Place place, Operator operator, List<Expression> parts) implements Expression {}

  /** What can be applied. */
  enum Operator {
    OR,
    AND,
    NOT,
    IS_NULL,
    EQUAL,
    UNEQUAL,
    BELOW,
    AT_MOST,
    ABOVE,
    AT_LEAST,
    PLUS,
    MINUS,
    TIMES,
    OVER,
    JOIN,
    ROUND,
    COALESCE,
    NEWID,
    CALLER,
    COUNT,
    SUM,
    MIN,
    MAX;

    boolean compares() {
      return compareTo(EQUAL) >= 0 && compareTo(AT_LEAST) <= 0;
    }

    boolean aggregates() {
      return compareTo(COUNT) >= 0;
    }
  }

  /** Whether it has COUNT, SUM, MIN or MAX in it. */
  default boolean aggregates() {
    return all()
        .anyMatch(part -> part instanceof Applied applied && applied.operator().aggregates());
  }
}
