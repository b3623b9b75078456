package io.earmark.internal.program;

import io.earmark.internal.predicate.Ordering;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.Expression.Applied;
import io.earmark.internal.program.Expression.Operator;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes of a WHERE a predicate that every row which it accepts must match. The predicate finds the
 * rows, and is compared with slots. The interpreter has the last word on each row, so whatever
 * cannot be put into it is left out.
 *
 * @param columns the column that an expression is, if the predicate may test it
 * @param constants the value of an expression that names no column
 */
public record Filters(
    Function<Expression, Optional<ColumnModel>> columns,
    Function<Expression, Optional<Value>> constants) {

  private static final Map<Operator, RowPredicate.Operator> TESTS =
      Map.of(
          Operator.EQUAL,
          RowPredicate.Operator.IN,
          Operator.UNEQUAL,
          RowPredicate.Operator.NOT_IN,
          Operator.BELOW,
          RowPredicate.Operator.BELOW,
          Operator.AT_MOST,
          RowPredicate.Operator.AT_MOST,
          Operator.ABOVE,
          RowPredicate.Operator.ABOVE,
          Operator.AT_LEAST,
          RowPredicate.Operator.AT_LEAST);
  private static final Set<Family> UNTESTED =
      Set.of(Family.REAL, Family.DOUBLE, Family.COMPOSITE, Family.OTHER);

  /** The rows for which an expression could be true or, if that is wanted, false. */
  RowPredicate of(Expression expression, boolean wanted) {
    Optional<ColumnModel> alone = columns.apply(expression);
    Optional<Value> constant = constants.apply(expression);
    if (alone.isPresent()) {
      return test(alone.get(), RowPredicate.Operator.IN, Value.of(wanted));
    } else if (constant.isPresent()) {
      return constant.get().flaw() != null || Objects.equals(constant.get().datum(), wanted)
          ? RowPredicate.TRUE
          : RowPredicate.FALSE;
    }
    return expression instanceof Applied applied
        ? of(applied, applied.parts(), wanted)
        : RowPredicate.TRUE;
  }

  private RowPredicate of(Applied applied, List<Expression> parts, boolean wanted) {
    Operator operator = applied.operator();
    if (operator == Operator.NOT) {
      return of(parts.get(0), !wanted);
    } else if (operator == Operator.AND || operator == Operator.OR) {
      List<RowPredicate> both = List.of(of(parts.get(0), wanted), of(parts.get(1), wanted));
      return (operator == Operator.AND) == wanted ? RowPredicate.all(both) : RowPredicate.any(both);
    } else if (operator == Operator.IS_NULL) {
      return columns
          .apply(parts.get(0))
          .map(column -> nullTest(column, wanted))
          .orElse(RowPredicate.TRUE);
    }
    RowPredicate.Operator written = TESTS.get(operator);
    if (written == null) {
      return RowPredicate.TRUE;
    }
    RowPredicate.Operator test = wanted ? written : written.negated();
    return side(parts.get(0), test, parts.get(1))
        .or(() -> side(parts.get(1), test.mirrored(), parts.get(0)))
        .orElse(RowPredicate.TRUE);
  }

  private Optional<RowPredicate> side(
      Expression column, RowPredicate.Operator operator, Expression value) {
    return columns
        .apply(column)
        .flatMap(
            tested -> constants.apply(value).map(constant -> test(tested, operator, constant)));
  }

  private static RowPredicate nullTest(ColumnModel column, boolean isNull) {
    return column.field().ordering().family() == Family.COMPOSITE
        ? RowPredicate.TRUE
        : new RowPredicate.NullTest(
            column.name(), isNull ? RowPredicate.Nullness.NULL : RowPredicate.Nullness.NOT_NULL);
  }

  /** The rows in which a column could compare so with a value. */
  public static RowPredicate test(ColumnModel column, RowPredicate.Operator operator, Value value) {
    Ordering ordering = column.field().ordering();
    Value typed = value.as(column.type().isNumber() ? Type.NUMBER : column.type());
    Object datum = typed.datum();
    if (typed.flaw() != null
        || !comparesAlike(ordering, operator)
        || (value.datum() instanceof UUID
            && column.type() != Type.UUID
            && operator != RowPredicate.Operator.IN)) {
      return RowPredicate.TRUE;
    } else if (datum == null) {
      return RowPredicate.FALSE;
    } else if (!exists(column, datum)) {
      return operator == RowPredicate.Operator.IN ? RowPredicate.FALSE : RowPredicate.TRUE;
    }
    String text =
        Type.text(datum instanceof BigDecimal number ? number.stripTrailingZeros() : datum);
    return new RowPredicate.Comparison(column.name(), ordering, operator, List.of(text));
  }

  /** Whether the database and the interpreter come to the same answer. */
  private static boolean comparesAlike(Ordering ordering, RowPredicate.Operator operator) {
    return !UNTESTED.contains(ordering.family())
        && ordering.collation() != Ordering.Collation.NONDETERMINISTIC
        && !(operator.orders()
            && (ordering.collation() != Ordering.Collation.PLAIN
                || ordering.family() == Family.ENUM
                || ordering.family() == Family.CHAR));
  }

  /** Whether the column's type has this value. */
  private static boolean exists(ColumnModel column, Object datum) {
    return switch (column.field().ordering().family()) {
      case INTEGER, ENUM -> column.fit(Value.of(datum)).flaw() == null;
      case CHAR -> column.unpadded(datum.toString()).equals(datum);
      default -> true;
    };
  }

  /** The one key that a predicate allows, if it fixes each part. */
  public static @Nullable String key(TableModel table, RowPredicate filter) {
    Map<String, @Nullable String> fixed = new HashMap<>();
    for (RowPredicate part :
        filter instanceof RowPredicate.All all ? all.parts() : List.of(filter)) {
      if (part instanceof RowPredicate.Comparison test
          && test.operator() == RowPredicate.Operator.IN) {
        fixed.put(test.column(), test.values().get(0));
      }
    }
    return table.keyOf(fixed);
  }
}
