package io.earmark.internal.sql;

import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Expression.Aggregate;
import io.earmark.internal.query.Expression.Form;
import io.earmark.internal.query.Expression.Literal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Reads the expressions of a statement, with PostgreSQL's precedence. */
final class Expressions {

  private static final Set<String> AGGREGATES = Set.of("count", "sum", "avg", "min", "max");
  private static final Set<String> CHOICES = Set.of("coalesce", "nullif", "greatest", "least");
  private static final Set<String> FUNCTIONS =
      Set.of(
          ("abs ceil floor round trunc mod power sign lower upper length substr left right replace"
                  + " btrim ltrim rtrim concat strpos starts_with date_trunc date_part now")
              .split(" ", -1));
  private static final Set<String> TYPES =
      Set.of(
          ("smallint int integer bigint int2 int4 int8 numeric decimal real float4 float8 text varchar"
                  + " boolean bool date time timestamp timestamptz interval uuid json jsonb bytea")
              .split(" ", -1));

  private final Cursor in;
  private final Namespace names;

  Expressions(Cursor in, Namespace names) {
    this.in = in;
    this.names = names;
  }

  /** One that may hold aggregates. */
  Expression any() {
    return in.nested(() -> chain("or", () -> chain("and", this::negation)));
  }

  /** One about a single row. */
  Expression ofRow() {
    Token start = in.peek();
    Expression found = any();
    if (found.aggregates().findAny().isPresent()) {
      throw start.refuse("an aggregate cannot stand here.");
    }
    return found;
  }

  private Expression chain(String word, Supplier<Expression> operand) {
    List<Expression> operands = new ArrayList<>();
    do {
      operands.add(operand.get());
    } while (in.takes(word));
    return operands.size() == 1 ? operands.get(0) : joined("(", " " + word + " ", ")", operands);
  }

  private Expression negation() {
    if (in.takes("not")) {
      return form(List.of("(not ", ")"), in.nested(this::negation));
    }
    Expression left = infix(this::membership, "=", "<>", "!=", "<", "<=", ">", ">=");
    while (in.takes("is")) {
      String is = in.takes("not") ? " is not " : " is ";
      if (in.takes("distinct", "from")) {
        left = form(List.of("(", is + "distinct from ", ")"), left, membership());
      } else if (in.peek().kind() == Token.Kind.NULL || in.peek().kind() == Token.Kind.BOOLEAN) {
        left = form(List.of("(", is + in.next().text() + ")"), left);
      } else {
        throw in.unexpected("NULL, TRUE, FALSE or DISTINCT FROM");
      }
    }
    return left;
  }

  private Expression membership() {
    Expression left = text();
    String not = in.takes("not") ? " not " : " ";
    if (in.takes("between")) {
      Expression low = text();
      in.expect("and");
      return form(List.of("(", not + "between ", " and ", ")"), left, low, text());
    } else if (in.sees("like") || in.sees("ilike")) {
      return form(List.of("(", not + in.next().text() + " ", ")"), left, text());
    } else if (in.takes("in")) {
      in.expect("(");
      List<Expression> operands = new ArrayList<>(List.of(left));
      operands.addAll(closed(in.list(this::any)));
      List<String> words = new ArrayList<>(List.of("(", not + "in ("));
      words.addAll(Collections.nCopies(operands.size() - 2, ", "));
      words.add("))");
      return checked(new Form(words, operands));
    } else if (!not.isBlank()) {
      throw in.unexpected("BETWEEN, IN or LIKE");
    }
    return left;
  }

  private Expression text() {
    return infix(() -> infix(() -> infix(this::signed, "*", "/", "%"), "+", "-"), "||");
  }

  private Expression infix(Supplier<Expression> operand, String... operators) {
    Expression left = operand.get();
    while (in.peek().kind() == Token.Kind.SYNTAX && Set.of(operators).contains(in.peek().text())) {
      if (in.sees("-", ">") || in.sees("-", ">>")) {
        throw in.outside("the operator ->");
      }
      left = form(List.of("(", " " + in.next().text() + " ", ")"), left, operand.get());
    }
    return left;
  }

  private Expression signed() {
    if (in.sees("-") || in.sees("+")) {
      return form(List.of("(" + in.next().text() + " ", ")"), in.nested(this::signed));
    }
    Expression value = primary();
    while (in.takes("::")) {
      value = cast(value);
    }
    return value;
  }

  private Expression primary() {
    Token token = in.peek();
    if (token.isValue()) {
      in.next();
      return new Literal(
          token.kind() == Token.Kind.NULL ? null : token.text(),
          token.type(),
          token.kind() == Token.Kind.NUMBER || token.kind() == Token.Kind.BOOLEAN);
    } else if (in.sees("select")) {
      throw in.outside("a subquery outside FROM");
    } else if (in.takes("(")) {
      return closed(any());
    } else if (in.takes("case")) {
      return choice();
    } else if (in.takes("cast", "(")) {
      Expression value = any();
      in.expect("as");
      return closed(cast(value));
    } else if (in.takes("current_date") || in.takes("current_timestamp")) {
      return form(List.of(token.text()));
    }
    return named(token);
  }

  private Expression named(Token token) {
    if (token.isName() && in.peek(1).is("(")) {
      return call(token);
    } else if (token.kind() == Token.Kind.NAME && in.peek(1).kind() == Token.Kind.STRING) {
      String type = type();
      return new Literal(in.next().text(), type, false);
    } else if (!in.seesName()) {
      throw in.unexpected("a value or a column");
    }
    Token first = in.name();
    return in.takes(".") ? names.find(first, in.label()) : names.find(null, first);
  }

  private Expression call(Token name) {
    String function = name.text().equals("trim") ? "btrim" : name.text();
    if (!AGGREGATES.contains(function)
        && !CHOICES.contains(function)
        && !FUNCTIONS.contains(function)) {
      throw Set.of("exists", "any", "all", "some", "array").contains(function)
          ? in.unexpected("a value")
          : in.outside("the function " + name.shown());
    }
    in.next();
    in.next();
    Expression call;
    if (function.equals("count") && in.takes("*")) {
      call = new Aggregate(function, false, new Literal("1", "", true));
    } else if (AGGREGATES.contains(function)) {
      call = new Aggregate(function, in.takes("distinct"), ofRow());
    } else {
      String start = (CHOICES.contains(function) ? "" : "pg_catalog.") + function + "(";
      call =
          in.sees(")") ? form(List.of(start + ")")) : joined(start, ", ", ")", in.list(this::any));
    }
    in.expect(")");
    if (in.sees("over") || in.sees("filter", "(")) {
      throw in.unexpected("an operator");
    }
    return call;
  }

  private Expression choice() {
    List<String> words = new ArrayList<>();
    List<Expression> operands = new ArrayList<>();
    if (!in.sees("when")) {
      words.add(" ");
      operands.add(any());
    }
    do {
      for (String word : List.of("when", "then")) {
        in.expect(word);
        words.add(" " + word + " ");
        operands.add(any());
      }
    } while (in.sees("when"));
    if (in.takes("else")) {
      words.add(" else ");
      operands.add(any());
    }
    in.expect("end");
    words.set(0, "case" + words.get(0));
    words.add(" end");
    return checked(new Form(words, operands));
  }

  private Expression cast(Expression value) {
    String type = type();
    if (in.takes("(")) {
      type += "(" + String.join(",", closed(in.list(this::digits))) + ")";
    }
    return form(List.of("cast(", " as " + type + ")"), value);
  }

  private String type() {
    if (in.takes("double", "precision")) {
      return "float8";
    } else if (!in.peek().isName()) {
      throw in.unexpected("a type");
    } else if (!TYPES.contains(in.peek().text())) {
      throw in.outside("the type " + in.peek().shown());
    }
    return in.next().text();
  }

  private String digits() {
    if (in.peek().kind() != Token.Kind.NUMBER) {
      throw in.unexpected("a number");
    }
    return in.next().text();
  }

  private <T> T closed(T inner) {
    in.expect(")");
    return inner;
  }

  private Expression joined(String start, String between, String end, List<Expression> operands) {
    List<String> words = new ArrayList<>(List.of(start));
    words.addAll(Collections.nCopies(operands.size() - 1, between));
    words.add(end);
    return checked(new Form(words, operands));
  }

  private Expression form(List<String> words, Expression... operands) {
    return checked(new Form(words, List.of(operands)));
  }

  private Expression checked(Form form) {
    if (form.depth() > Cursor.MAX_DEPTH) {
      throw in.tooDeep();
    }
    return form;
  }
}
