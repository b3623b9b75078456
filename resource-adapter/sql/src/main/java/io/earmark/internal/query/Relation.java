package io.earmark.internal.query;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a SELECT computes. */
public sealed interface Relation {

  /** The names of its columns. */
  List<String> names();

  /** The selections in it. */
  Stream<Selection> selections();

  /** An item of a FROM clause. */
  sealed interface Source {
    /** Its number in the statement. */
    int number();
  }

  /**
   * A table.
   *
   * @param number its number in the statement
   * @param heading which
   */
  record Table(int number, Heading heading) implements Source {}

  /**
   * A subquery, whose columns are c1, c2 and so on.
   *
   * @param number its number in the statement
   * @param relation what it computes
   */
  record Subquery(int number, Relation relation) implements Source {}

  /**
   * The rows of a product that pass some tests.
   *
   * @param sources the factors
   * @param tests those of WHERE and ON
   */
  record Selection(List<Source> sources, List<Expression> tests) {
    /** This one, and those of its subqueries. */
    public Stream<Selection> all() {
      return Stream.concat(
          Stream.of(this),
          sources.stream()
              .flatMap(
                  source ->
                      source instanceof Subquery inner
                          ? inner.relation().selections()
                          : Stream.empty()));
    }
  }

  /**
   * One SELECT.
   *
   * @param names the names of its columns
   * @param outputs their values
   * @param from its rows
   * @param distinct whether it removes duplicates
   * @param groups its GROUP BY
   * @param having its HAVING
   */
  record Select(
      List<String> names,
      List<Expression> outputs,
      Selection from,
      boolean distinct,
      List<Expression> groups,
      @Nullable Expression having)
      implements Relation {
    /** Whether it has a row for each group. */
    public boolean isGrouped() {
      return !groups.isEmpty()
          || having != null
          || outputs.stream().flatMap(Expression::aggregates).findAny().isPresent();
    }

    @Override
    public Stream<Selection> selections() {
      return from.all();
    }
  }

  /** How two relations combine. */
  enum Operator {
    UNION_ALL,
    UNION,
    INTERSECT,
    EXCEPT
  }

  /**
   * A set operation.
   *
   * @param operator which
   * @param left the first operand
   * @param right the second
   */
  record Combination(Operator operator, Relation left, Relation right) implements Relation {
    @Override
    public List<String> names() {
      return left.names();
    }

    @Override
    public Stream<Selection> selections() {
      return Stream.concat(left.selections(), right.selections());
    }
  }
}
