package io.earmark.internal.program;

import io.earmark.internal.program.Expression.Applied;
import io.earmark.internal.program.Expression.Literal;
import io.earmark.internal.program.Expression.Operator;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads expressions, with SQL's precedence. */
final class ExpressionParser {

  /** Bounds the depth of every walk over one. */
  private static final int MAX_OPERATORS = 300;

  private static final Map<String, Operator> COMPARISONS =
      Map.of(
          "=",
          Operator.EQUAL,
          "<>",
          Operator.UNEQUAL,
          "!=",
          Operator.UNEQUAL,
          "<",
          Operator.BELOW,
          "<=",
          Operator.AT_MOST,
          ">",
          Operator.ABOVE,
          ">=",
          Operator.AT_LEAST);
  private static final Map<String, Operator> FUNCTIONS =
      Map.of(
          "round",
          Operator.ROUND,
          "coalesce",
          Operator.COALESCE,
          "count",
          Operator.COUNT,
          "sum",
          Operator.SUM,
          "min",
          Operator.MIN,
          "max",
          Operator.MAX);

  private final Words words;
  private int operators;

  ExpressionParser(Words words) {
    this.words = words;
  }

  Expression read() {
    operators = 0;
    return disjunction();
  }

  private Expression disjunction() {
    return chain(
        Map.of("or", Operator.OR), () -> chain(Map.of("and", Operator.AND), this::negation));
  }

  private Expression chain(Map<String, Operator> signs, Supplier<Expression> operand) {
    Expression left = operand.get();
    for (Operator operator = among(signs); operator != null; operator = among(signs)) {
      left = apply(words.next().place(), operator, left, operand.get());
    }
    return left;
  }

  private @Nullable Operator among(Map<String, Operator> signs) {
    Word word = words.peek();
    return word.is(word.text()) ? signs.get(word.text()) : null;
  }

  private Expression negation() {
    Place place = words.peek().place();
    return words.accept("not")
        ? apply(place, Operator.NOT, words.nested(this::negation))
        : comparison();
  }

  private Expression comparison() {
    int before = operators;
    Expression left = joined();
    int size = operators - before;
    Place place = words.peek().place();
    Operator operator = among(COMPARISONS);
    if (operator != null) {
      words.next();
      return apply(place, operator, left, joined());
    }
    boolean is = words.accept("is");
    boolean not = words.accept("not");
    Expression test;
    if (is) {
      words.expect("null");
      test = apply(place, Operator.IS_NULL, left);
    } else if (words.accept("between")) {
      Expression low = apply(place, Operator.AT_LEAST, left, joined());
      words.expect("and");
      operators += size;
      test = apply(place, Operator.AND, low, apply(place, Operator.AT_MOST, left, joined()));
    } else if (words.accept("in")) {
      test = anyOf(place, left, size, words.listInParentheses(this::disjunction));
    } else if (not) {
      throw words.expected("BETWEEN or IN");
    } else {
      return left;
    }
    return not ? apply(place, Operator.NOT, test) : test;
  }

  private Expression anyOf(Place place, Expression left, int size, List<Expression> values) {
    Expression test = apply(place, Operator.EQUAL, left, values.get(0));
    for (Expression value : values.subList(1, values.size())) {
      operators += size;
      test = apply(place, Operator.OR, test, apply(place, Operator.EQUAL, left, value));
    }
    return test;
  }

  private Expression joined() {
    return chain(
        Map.of("||", Operator.JOIN),
        () -> chain(Map.of("+", Operator.PLUS, "-", Operator.MINUS), this::product));
  }

  private Expression product() {
    return chain(Map.of("*", Operator.TIMES, "/", Operator.OVER), this::signed);
  }

  private Expression signed() {
    Place place = words.peek().place();
    return words.accept("-")
        ? apply(
            place, Operator.MINUS, new Literal(place, BigDecimal.ZERO), words.nested(this::signed))
        : primary();
  }

  private Expression primary() {
    Word word = words.peek();
    if (word.kind() == Word.Kind.NUMBER || word.kind() == Word.Kind.TEXT) {
      return literal(word.kind() == Word.Kind.NUMBER ? Type.NUMBER : Type.TEXT, word.place());
    } else if (word.is("true") || word.is("false")) {
      return literal(Type.BOOLEAN, word.place());
    } else if (words.accept("null")) {
      return new Literal(word.place(), null);
    } else if (words.accept("newid") || words.accept("caller")) {
      if (words.accept("(")) {
        words.expect(")");
      }
      return apply(word.place(), word.is("newid") ? Operator.NEWID : Operator.CALLER);
    } else if (words.accept("(")) {
      Expression inner = words.nested(this::disjunction);
      words.expect(")");
      return inner;
    }
    Expression.Name name = words.name("a value");
    Optional<Type> type = Type.named(name.name());
    if (type.isPresent() && words.peek().kind() == Word.Kind.TEXT) {
      return literal(type.get(), word.place());
    }
    return words.peek().is("(") ? function(name) : name;
  }

  private Expression literal(Type type, Place place) {
    try {
      return new Literal(place, type.read(words.next().text()));
    } catch (Failure e) {
      throw place.error(e.getMessage() + ".");
    }
  }

  private Expression function(Expression.Name name) {
    Operator function = FUNCTIONS.get(name.name());
    if (function == null) {
      throw name.place()
          .error(
              "expected COUNT, SUM, MIN, MAX, ROUND or COALESCE, but found the function "
                  + name.name()
                  + ".");
    }
    if (function == Operator.COUNT && words.peek(1).is("*")) {
      words.position += 2;
      words.expect(")");
      return apply(name.place(), function, new Literal(name.place(), true));
    }
    List<Expression> parts = words.listInParentheses(this::disjunction);
    int wanted = function.aggregates() ? 1 : 2;
    if (parts.size() != wanted) {
      throw name.place()
          .error(
              "expected %d argument(s) for %s, but found %d."
                  .formatted(wanted, function, parts.size()));
    }
    return apply(name.place(), function, parts.toArray(Expression[]::new));
  }

  private Expression apply(Place place, Operator operator, Expression... parts) {
    if (++operators > MAX_OPERATORS) {
      throw place.error("expected at most " + MAX_OPERATORS + " operators in one expression.");
    }
    return new Applied(place, operator, List.of(parts));
  }
}
