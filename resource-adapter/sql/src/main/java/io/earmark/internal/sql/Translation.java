package io.earmark.internal.sql;

import io.earmark.internal.predicate.Field;
import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.predicate.RowPredicate.Comparison;
import io.earmark.internal.predicate.RowPredicate.NullTest;
import io.earmark.internal.predicate.RowPredicate.Nullness;
import io.earmark.internal.predicate.RowPredicate.Operator;
import io.earmark.internal.sql.Token.Kind;
import java.util.List;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.NotExpression;
import net.sf.jsqlparser.expression.operators.conditional.AndExpression;
import net.sf.jsqlparser.expression.operators.conditional.OrExpression;
import net.sf.jsqlparser.expression.operators.relational.Between;
import net.sf.jsqlparser.expression.operators.relational.ComparisonOperator;
import net.sf.jsqlparser.expression.operators.relational.InExpression;
import net.sf.jsqlparser.expression.operators.relational.IsBooleanExpression;
import net.sf.jsqlparser.expression.operators.relational.IsNullExpression;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;

/** Turns a tree into the model, carrying each NOT down to the tests. */
final class Translation {

  /**
   * What is asked of an expression that may be true, false or unknown.
   *
   * @param truth the answer that passes
   * @param orUnknown whether unknown passes too
   */
  private record Wanted(boolean truth, boolean orUnknown) {
    Wanted negatedIf(boolean not) {
      return new Wanted(truth != not, orUnknown);
    }

    RowPredicate both(RowPredicate a, RowPredicate b) {
      return truth ? RowPredicate.all(List.of(a, b)) : RowPredicate.any(List.of(a, b));
    }

    RowPredicate either(RowPredicate a, RowPredicate b) {
      return negatedIf(true).both(a, b);
    }
  }

  private final Syntax syntax;
  private final Table table;

  Translation(Syntax syntax, Table table) {
    this.syntax = syntax;
    this.table = table;
  }

  RowPredicate predicate() {
    return of(syntax.tree(), new Wanted(true, false));
  }

  private RowPredicate of(Expression parenthesized, Wanted wanted) {
    Expression expression = Syntax.bare(parenthesized);
    if (expression instanceof AndExpression and) {
      return wanted.both(of(and.getLeftExpression(), wanted), of(and.getRightExpression(), wanted));
    } else if (expression instanceof OrExpression or) {
      return wanted.either(of(or.getLeftExpression(), wanted), of(or.getRightExpression(), wanted));
    } else if (expression instanceof NotExpression not) {
      return of(not.getExpression(), wanted.negatedIf(true));
    } else if (expression instanceof IsBooleanExpression is) {
      boolean holds = wanted.truth() != is.isNot();
      return of(is.getLeftExpression(), new Wanted(is.isTrue() == holds, !holds));
    } else if (expression instanceof IsNullExpression is) {
      return nullTest(column(is.getLeftExpression()), is.isNot(), wanted);
    } else if (expression instanceof Between between) {
      Wanted within = wanted.negatedIf(between.isNot());
      Expression tested = between.getLeftExpression();
      return within.both(
          comparison(tested, Operator.AT_LEAST, between.getBetweenExpressionStart(), within),
          comparison(tested, Operator.AT_MOST, between.getBetweenExpressionEnd(), within));
    } else if (expression instanceof InExpression in) {
      return in(in, wanted.negatedIf(in.isNot()));
    } else if (expression instanceof ComparisonOperator is) {
      return comparison(is.getLeftExpression(), operator(is), is.getRightExpression(), wanted);
    }
    return alone(expression, wanted);
  }

  private static Operator operator(ComparisonOperator comparison) {
    return switch (comparison.getStringExpression()) {
      case "=" -> Operator.IN;
      case "<>", "!=" -> Operator.NOT_IN;
      case "<" -> Operator.BELOW;
      case "<=" -> Operator.AT_MOST;
      case ">" -> Operator.ABOVE;
      case ">=" -> Operator.AT_LEAST;
      default -> throw new IllegalStateException(comparison.getStringExpression());
    };
  }

  private RowPredicate alone(Expression expression, Wanted wanted) {
    Token token = leaf(expression, "a condition");
    if (token.kind() == Kind.BOOLEAN) {
      return constant(token.text().equals("true") == wanted.truth());
    } else if (token.kind() == Kind.NULL) {
      return constant(wanted.orUnknown());
    } else if (!token.isName() || table.field(token).ordering().family() != Family.BOOLEAN) {
      throw token.refuse(token.shown() + " is not a condition: it is neither true nor false.");
    }
    return test(
        table.field(token), Operator.IN, List.of(token.as(Kind.BOOLEAN, "true", "")), wanted);
  }

  private RowPredicate comparison(
      Expression left, Operator operator, Expression right, Wanted wanted) {
    return leaf(left, "a column or a value").isName()
        ? test(column(left), operator, List.of(value(right)), wanted)
        : test(column(right), operator.mirrored(), List.of(value(left)), wanted);
  }

  private RowPredicate in(InExpression in, Wanted wanted) {
    Field field = column(in.getLeftExpression());
    if (!(in.getRightExpression() instanceof ParenthesedExpressionList<?> list) || list.isEmpty()) {
      throw syntax.first(in).refuse("IN takes one value or more, in parentheses.");
    }
    return test(field, Operator.IN, list.stream().map(this::value).toList(), wanted);
  }

  private static RowPredicate test(
      Field field, Operator operator, List<Token> literals, Wanted wanted) {
    List<String> values = Values.of(field, operator, literals);
    if (literals.stream().anyMatch(literal -> literal.kind() == Kind.NULL)) {
      // Beside a null the answer is true for the other values, if any, and otherwise unknown.
      if (values.isEmpty() || wanted.truth() == wanted.orUnknown()) {
        return constant(wanted.orUnknown());
      }
    }
    RowPredicate comparison =
        new Comparison(
            field.name(), field.ordering(), wanted.truth() ? operator : operator.negated(), values);
    return wanted.orUnknown()
        ? RowPredicate.any(List.of(new NullTest(field.name(), Nullness.NULL), comparison))
        : comparison;
  }

  private static RowPredicate nullTest(Field field, boolean not, Wanted wanted) {
    Nullness asked;
    if (field.ordering().family() == Family.COMPOSITE) {
      asked = not ? Nullness.NO_FIELD_NULL : Nullness.EVERY_FIELD_NULL;
    } else {
      asked = not ? Nullness.NOT_NULL : Nullness.NULL;
    }
    return new NullTest(field.name(), wanted.truth() ? asked : asked.negated());
  }

  private static RowPredicate constant(boolean matches) {
    return matches ? RowPredicate.TRUE : RowPredicate.FALSE;
  }

  private Field column(Expression expression) {
    Token token = leaf(expression, "a column");
    if (!token.isName()) {
      throw token.refuse("expected a column, but found the value " + token.shown() + ".");
    }
    return table.field(token);
  }

  private Token value(Expression expression) {
    Token token = leaf(expression, "a value");
    if (token.isName()) {
      throw token.refuse(
          table.has(token)
              ? "comparing one column with another is not supported."
              : "expected a value, but found the name "
                  + token.shown()
                  + ". Text goes in single quotes.");
    }
    return token;
  }

  private Token leaf(Expression expression, String expected) {
    Token token = syntax.leaf(expression);
    if (token == null) {
      throw syntax.first(expression).refuse("expected " + expected + " alone. " + Subset.ALLOWED);
    }
    return token;
  }
}
