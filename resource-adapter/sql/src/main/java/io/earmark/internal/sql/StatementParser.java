package io.earmark.internal.sql;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Heading;
import io.earmark.internal.query.Query;
import io.earmark.internal.query.Relation;
import io.earmark.internal.query.Relation.Selection;
import io.earmark.internal.query.Relation.Table;
import io.earmark.internal.query.Write;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads statements on bi-state tables. It knows only their subset of SQL, so no clause can be
 * overlooked: whatever it does not know is refused.
 */
public final class StatementParser {

  /** The most characters in a statement. */
  public static final int MAX_LENGTH = 200_000;

  private final Cursor in;
  private final Selects selects;

  private StatementParser(Cursor in, Function<List<String>, Heading> tables) {
    this.in = in;
    this.selects = new Selects(in, tables);
  }

  /** A SELECT. The function finds a table by its name, with or without its schema. */
  public static Query query(
      String text, List<@Nullable Object> values, Function<List<String>, Heading> tables) {
    return parse(text, values, tables, StatementParser::query);
  }

  /** Likewise an INSERT, UPDATE or DELETE. */
  public static Write write(
      String text, List<@Nullable Object> values, Function<List<String>, Heading> tables) {
    return parse(text, values, tables, StatementParser::write);
  }

  private static <T> T parse(
      String text,
      List<@Nullable Object> values,
      Function<List<String>, Heading> tables,
      Function<StatementParser, T> reading) {
    if (text.length() > MAX_LENGTH) {
      throw new EarmarkException(
          ErrorCode.BAD_STATEMENT, "A statement has at most " + MAX_LENGTH + " characters.");
    }
    try {
      Cursor in = new Cursor(Placeholders.fillTyped(Lexer.split(text), values), text.length());
      T statement = reading.apply(new StatementParser(in, tables));
      in.expectEnd();
      return statement;
    } catch (EarmarkException e) {
      // The lexer and the placeholders also serve predicates, and speak of those.
      throw e.code() == ErrorCode.BAD_PREDICATE
          ? new EarmarkException(
              ErrorCode.BAD_STATEMENT, e.reason().replaceFirst("predicate", "statement"))
          : e;
    }
  }

  private Query query() {
    if (!in.sees("select") && !in.sees("(")) {
      throw in.unexpected("SELECT");
    }
    return selects.query();
  }

  private Write write() {
    if (in.takes("insert")) {
      in.expect("into");
      return insert();
    }
    Namespace names = new Namespace();
    Expressions expressions = new Expressions(in, names);
    boolean deletes = in.takes("delete", "from");
    if (!deletes && !in.takes("update")) {
      throw in.unexpected("INSERT, UPDATE or DELETE FROM");
    }
    Table table = selects.table(names, true);
    Map<String, Optional<Expression>> row = new LinkedHashMap<>();
    if (!deletes) {
      in.expect("set");
      do {
        String column = column(names, List.copyOf(row.keySet()));
        in.expect("=");
        row.put(column, value(expressions));
      } while (in.takes(","));
    }
    if (in.sees("from")) {
      throw in.outside("UPDATE with FROM");
    }
    List<Expression> tests = in.takes("where") ? List.of(expressions.ofRow()) : List.of();
    return new Write(
        table, new Selection(List.of(table), tests), true, deletes ? List.of() : List.of(row));
  }

  private Write insert() {
    Namespace names = new Namespace();
    Table table = selects.table(names, false);
    List<String> named = new ArrayList<>();
    if (!in.sees("(", "select") && in.takes("(")) {
      do {
        named.add(column(names, named));
      } while (in.takes(","));
      in.expect(")");
    }
    Selection nothing = new Selection(List.of(), List.of());
    if (named.isEmpty() && in.takes("default", "values")) {
      return new Write(table, nothing, false, List.of(Map.of()));
    } else if (in.takes("values")) {
      Expressions expressions = new Expressions(in, new Namespace());
      return new Write(
          table,
          nothing,
          false,
          in.list(
              () -> {
                Token start = in.peek();
                in.expect("(");
                List<Optional<Expression>> values = in.list(() -> value(expressions));
                in.expect(")");
                return row(start, table, named, values);
              }));
    } else if (!in.sees("select") && !in.sees("(")) {
      throw in.unexpected("VALUES or SELECT");
    }
    Token start = in.peek();
    Relation relation = selects.inner();
    int source = selects.number();
    List<Optional<Expression>> values =
        IntStream.rangeClosed(1, relation.names().size())
            .mapToObj(i -> Optional.<Expression>of(new Expression.Column(source, "c" + i)))
            .toList();
    return new Write(
        table,
        new Selection(List.of(new Relation.Subquery(source, relation)), List.of()),
        false,
        List.of(row(start, table, named, values)));
  }

  private String column(Namespace names, List<String> earlier) {
    Token name = in.name();
    if (earlier.contains(name.text())) {
      throw name.refuse("the column " + name.shown() + " is given twice.");
    }
    return names.find(null, name).name();
  }

  private Optional<Expression> value(Expressions expressions) {
    return in.takes("default") ? Optional.empty() : Optional.of(expressions.ofRow());
  }

  private static Map<String, Optional<Expression>> row(
      Token start, Table table, List<String> named, List<Optional<Expression>> values) {
    List<String> columns = named.isEmpty() ? table.heading().columns() : named;
    if (values.size() > columns.size() || values.size() < named.size()) {
      throw start.refuse(
          "it has %d values for %d columns.".formatted(values.size(), columns.size()));
    }
    Map<String, Optional<Expression>> row = new LinkedHashMap<>();
    for (int i = 0; i < values.size(); i++) {
      row.put(columns.get(i), values.get(i));
    }
    return row;
  }
}
