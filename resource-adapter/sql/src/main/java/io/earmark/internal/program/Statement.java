package io.earmark.internal.program;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A step of a program. */
public sealed interface Statement {

  /** Where it starts. */
  Place place();

  /** The lists of statements within it. */
  default List<List<Statement>> bodies() {
    return List.of();
  }

  /** Itself, and all within it. */
  default Stream<Statement> all() {
    return Stream.concat(
        Stream.of(this), bodies().stream().flatMap(List::stream).flatMap(Statement::all));
  }

  /** Whether no way through some statements gets past their end. */
  static boolean ends(List<Statement> body) {
    return body.stream()
        .anyMatch(
            one ->
                one instanceof Finish
                    || (!one.bodies().isEmpty()
                        && one.bodies().stream().allMatch(Statement::ends)));
  }

  /** Whether some statements have a COMMIT, or else a ROLLBACK. */
  static boolean have(List<Statement> body, boolean commit) {
    return body.stream()
        .flatMap(Statement::all)
        .anyMatch(one -> one instanceof Finish end && end.commit() == commit);
  }

  /** One that reads or writes a table, whose name is as {@link Names} spells it. */
  sealed interface OnTable extends Statement {
    /** That table. */
    Expression.Name table();
  }

  /** {@code variable := value}. */
  record Assign(Place place, Expression.Name variable, Expression value) implements Statement {}

  /** SELECT INTO. */
  record Select(
      Place place,
      List<Expression> values,
      List<Expression.Name> into,
      Expression.Name table,
      Expression where)
      implements OnTable {}

  /** INSERT. With no columns, it has a value for each of the table's. */
  record Insert(
      Place place, Expression.Name table, List<Expression.Name> columns, List<Expression> values)
      implements OnTable {}

  /** UPDATE. */
  record Update(
      Place place,
      Expression.Name table,
      List<Expression.Name> columns,
      List<Expression> values,
      Expression where)
      implements OnTable {}

  /** DELETE. */
  record Delete(Place place, Expression.Name table, Expression where) implements OnTable {}

  /** NOTIFY. */
  record Notify(Place place, List<Expression> values) implements Statement {}

  /** COMMIT or ROLLBACK, which ends the run. */
  record Finish(Place place, boolean commit, List<Expression> results) implements Statement {}

  /** BEGIN to END, with what to do if a write is blocked. */
  record Block(Place place, List<Statement> body, @Nullable List<Statement> whenBlocked)
      implements Statement {
    @Override
    public List<List<Statement>> bodies() {
      return whenBlocked == null ? List.of(body) : List.of(body, whenBlocked);
    }
  }

  /** IF or ELSIF, and what follows THEN. */
  record Arm(Place place, Expression condition, List<Statement> body) {}

  /** IF to END IF. */
  record Choice(Place place, List<Arm> arms, List<Statement> otherwise) implements Statement {
    @Override
    public List<List<Statement>> bodies() {
      return Stream.concat(arms.stream().map(Arm::body), Stream.of(otherwise)).toList();
    }

    /**
     * Whether an arm is one of several ways to succeed, so that a device may pass it over. The
     * paper lets it pass over any, which would let it skip a check such as {@code IF debt > limit
     * THEN ROLLBACK}.
     */
    boolean isAlternative(Arm arm) {
      boolean refusesOtherwise = ends(otherwise) && !have(otherwise, true);
      return !have(arm.body(), false) && (ends(arm.body()) || refusesOtherwise);
    }
  }
}
