package io.earmark.internal.program;

import static java.util.stream.Collectors.joining;

import io.earmark.internal.program.Expression.Name;
import io.earmark.internal.program.Program.Variable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads a program, by recursive descent. */
final class StatementParser {

  private static final String A_STATEMENT =
      "a statement (SELECT, IF, INSERT, UPDATE, DELETE, NOTIFY, COMMIT, ROLLBACK, BEGIN, NULL or an assignment)";
  private static final List<String> CLOSERS = List.of("end", "elsif", "else", "exception");

  private final Words words;
  private final ExpressionParser expressions;

  StatementParser(Words words) {
    this.words = words;
    this.expressions = new ExpressionParser(words);
  }

  Program program() {
    words.expect("procedure");
    Name name = words.name("the program's name");
    if (!name.name().matches("[a-z][a-z0-9_]*")) {
      throw name.place().error("expected a name of the letters a to z, digits and underscores.");
    }
    List<Variable> parameters =
        words.peek().is("(") ? few(words.listInParentheses(() -> variable(true))) : List.of();
    if (!words.accept("as")) {
      words.expect("is");
    }
    List<Variable> variables = new ArrayList<>();
    while (!words.peek().is("begin")) {
      variables.add(variable(false));
      words.expect(";");
    }
    Statement.Block body = block(words.next().place());
    words.accept(name.name());
    words.expect(";");
    if (words.peek().kind() != Word.Kind.END) {
      throw words.expected("the end of the program");
    }
    return new Program(name.name(), parameters, List.copyOf(variables), body);
  }

  private Variable variable(boolean parameter) {
    Name name = words.name(parameter ? "a parameter's name" : "a variable's name, or BEGIN");
    if (parameter) {
      words.accept("in");
    }
    Type type =
        Type.named(words.peek().kind() == Word.Kind.NAME ? words.peek().text() : "")
            .orElseThrow(
                () ->
                    words.expected(
                        Stream.of(Type.values())
                            .map(Type::label)
                            .collect(joining(", ", "a type (", ")"))));
    words.next();
    return new Variable(
        name.place(),
        name.name(),
        type,
        !parameter && words.accept(":=") ? expressions.read() : null);
  }

  private Statement.Block block(Place place) {
    List<Statement> body = body();
    List<Statement> whenBlocked = null;
    if (words.accept("exception")) {
      List.of("when", "blocked", "then").forEach(words::expect);
      whenBlocked = body();
    }
    words.expect("end");
    return new Statement.Block(place, body, whenBlocked);
  }

  private List<Statement> body() {
    return words.nested(
        () -> {
          List<Statement> body = new ArrayList<>();
          do {
            if (!words.accept("null")) {
              body.add(statement());
            }
            words.expect(";");
          } while (CLOSERS.stream().noneMatch(words.peek()::is));
          return List.copyOf(body);
        });
  }

  private Statement statement() {
    Word first = words.peek();
    Place place = first.place();
    if (words.atName() && words.peek(1).is(":=")) {
      Name variable = words.name("a variable");
      words.next();
      return new Statement.Assign(place, variable, expressions.read());
    }
    words.next();
    return switch (first.kind() == Word.Kind.NAME ? first.text() : "") {
      case "select" -> select(place);
      case "if" -> choice(place);
      case "insert" -> insert(place);
      case "update" -> update(place);
      case "delete" -> {
        words.expect("from");
        yield new Statement.Delete(place, table(), where());
      }
      case "notify" -> new Statement.Notify(place, few(words.listInParentheses(expressions::read)));
      case "commit", "rollback" -> new Statement.Finish(place, first.is("commit"), few(results()));
      case "begin" -> block(place);
      default -> {
        words.position--;
        throw words.expected(A_STATEMENT);
      }
    };
  }

  private Statement select(Place place) {
    List<Expression> values = words.list(expressions::read);
    words.expect("into");
    List<Name> into = words.list(() -> words.name("a variable"));
    words.expect("from");
    return new Statement.Select(place, values, into, table(), where());
  }

  private Statement choice(Place place) {
    List<Statement.Arm> arms = new ArrayList<>();
    Place start = place;
    do {
      Expression condition = expressions.read();
      words.expect("then");
      arms.add(new Statement.Arm(start, condition, body()));
      start = words.peek().place();
    } while (words.accept("elsif"));
    List<Statement> otherwise = words.accept("else") ? body() : List.of();
    words.expect("end");
    words.expect("if");
    return new Statement.Choice(place, List.copyOf(arms), otherwise);
  }

  private Statement insert(Place place) {
    words.expect("into");
    Name table = table();
    List<Name> columns =
        words.peek().is("(") ? words.listInParentheses(() -> words.name("a column")) : List.of();
    words.expect("values");
    return new Statement.Insert(place, table, columns, words.listInParentheses(expressions::read));
  }

  private Statement update(Place place) {
    Name table = table();
    words.expect("set");
    List<Name> columns = new ArrayList<>();
    List<Expression> values =
        words.list(
            () -> {
              columns.add(words.name("a column"));
              words.expect("=");
              return expressions.read();
            });
    return new Statement.Update(place, table, List.copyOf(columns), values, where());
  }

  /** A list, in parentheses or not. */
  private List<Expression> results() {
    int start = words.position;
    if (words.peek().is(";")) {
      return List.of();
    } else if (words.peek().is("(")) {
      List<Expression> listed = words.listInParentheses(expressions::read);
      if (listed.size() > 1) {
        return listed;
      }
      words.position = start;
    }
    return words.list(expressions::read);
  }

  private Name table() {
    Name first = words.name("a table");
    List<String> parts =
        words.accept(".")
            ? List.of(first.name(), words.name("a table").name())
            : List.of(first.name());
    return new Name(first.place(), Names.table(parts));
  }

  private Expression where() {
    if (words.accept("where")) {
      return expressions.read();
    } else if (!words.peek().is(";")) {
      throw words.expected("WHERE or \";\"");
    }
    return new Expression.Literal(words.peek().place(), true);
  }

  private <T> List<T> few(List<T> values) {
    if (values.size() > Program.MAX_VALUES) {
      throw words
          .peek()
          .place()
          .error("expected at most " + Program.MAX_VALUES + " in the list before this.");
    }
    return values;
  }
}
