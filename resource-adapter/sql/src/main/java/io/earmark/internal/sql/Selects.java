package io.earmark.internal.sql;

import io.earmark.internal.query.Expression;
import io.earmark.internal.query.Heading;
import io.earmark.internal.query.Query;
import io.earmark.internal.query.Relation;
import io.earmark.internal.query.Relation.Combination;
import io.earmark.internal.query.Relation.Operator;
import io.earmark.internal.query.Relation.Select;
import io.earmark.internal.query.Relation.Selection;
import io.earmark.internal.query.Relation.Subquery;
import io.earmark.internal.query.Relation.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the SELECTs of a statement. */
final class Selects {

  /** The most tables and SELECTs in one statement. */
  static final int MAX_SOURCES = 64;

  private static final Set<String> AFTER_OUTPUTS =
      Set.of("from", "where", "group", "having", "order", "union", "intersect", "except", ";");

  /** PostgreSQL reads these as more of the value before them, as in INTERVAL '1' DAY. */
  private static final List<String> CONTINUATIONS =
      List.of(
          "year",
          "month",
          "day",
          "hour",
          "minute",
          "second",
          "isnull",
          "notnull",
          "precision",
          "varying");

  private final Cursor in;
  private final Function<List<String>, Heading> tables;
  private int sources;
  private Namespace latest = new Namespace();

  Selects(Cursor in, Function<List<String>, Heading> tables) {
    this.in = in;
    this.tables = tables;
  }

  Query query() {
    Relation relation = relation();
    return new Query(
        relation, in.takes("order", "by") ? in.list(() -> order(relation)) : List.of());
  }

  /** A relation that is part of something else. */
  Relation inner() {
    Token start = in.peek();
    return ungrouped(start, relation());
  }

  private Relation relation() {
    return in.nested(() -> combined(true));
  }

  /** INTERSECT binds more tightly than the others. */
  private Relation combined(boolean loose) {
    Relation left = loose ? combined(false) : operand();
    while (loose ? in.sees("union") || in.sees("except") : in.sees("intersect")) {
      Token word = in.next();
      Operator operator = Operator.valueOf(word.text().toUpperCase(Locale.ROOT));
      if (!in.takes("distinct") && in.takes("all")) {
        if (operator != Operator.UNION) {
          throw Cursor.outside(word, operator + " ALL");
        }
        operator = Operator.UNION_ALL;
      }
      Relation right = loose ? combined(false) : operand();
      if (left.names().size() != right.names().size()) {
        throw word.refuse("its two sides have different numbers of columns.");
      }
      left = new Combination(operator, ungrouped(word, left), ungrouped(word, right));
    }
    return left;
  }

  private static Relation ungrouped(Token place, Relation relation) {
    if (relation instanceof Select select && select.isGrouped()) {
      throw Cursor.outside(place, "grouping in a subquery, a set operation or an INSERT");
    }
    return relation;
  }

  private Relation operand() {
    if (!in.takes("(")) {
      return select();
    }
    Relation relation = relation();
    in.expect(")");
    return relation;
  }

  private Select select() {
    in.expect("select");
    number();
    if (in.sees("distinct", "on")) {
      throw in.outside("DISTINCT ON");
    }
    boolean distinct = !in.takes("all") && in.takes("distinct");
    // The outputs name what FROM brings in, so that is read first.
    int outputsStart = in.place();
    int outputsEnd = skipOutputs();
    Namespace names = new Namespace();
    Expressions expressions = new Expressions(in, names);
    List<Expression> tests = new ArrayList<>();
    if (in.takes("from")) {
      from(names, tests);
    }
    int rest = in.place();
    in.goTo(outputsStart);
    List<String> labels = new ArrayList<>();
    List<Expression> outputs = new ArrayList<>();
    do {
      output(names, labels, outputs);
    } while (in.takes(","));
    if (in.place() != outputsEnd) {
      throw in.unexpected("a comma or FROM");
    }
    in.goTo(rest);
    if (in.takes("where")) {
      tests.add(expressions.ofRow());
    }
    List<Expression> groups =
        in.takes("group", "by") ? in.list(() -> group(names, labels, outputs)) : List.of();
    Expression having = in.takes("having") ? expressions.any() : null;
    latest = names;
    return new Select(
        labels, outputs, new Selection(names.sources(), tests), distinct, groups, having);
  }

  private int skipOutputs() {
    int depth = 0;
    while (!in.sees("") && !(depth == 0 && in.sees(")"))) {
      if (in.takes("distinct", "from")) {
        continue;
      } else if (depth == 0 && AFTER_OUTPUTS.stream().anyMatch(in::sees)) {
        break;
      }
      Token token = in.next();
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if ((token.is(".") || Cursor.is(token, "as")) && in.peek().isName()) {
        in.next();
      }
    }
    return in.place();
  }

  private void output(Namespace names, List<String> labels, List<Expression> outputs) {
    boolean ofOne = in.peek(1).is(".") && in.peek(2).is("*");
    if (in.sees("*") || ofOne) {
      Token table = ofOne ? in.name() : null;
      in.takes(".");
      if (names.of(table).isEmpty()) {
        throw in.peek().refuse("* needs a FROM.");
      }
      in.next();
      for (Namespace.Entry entry : names.of(table)) {
        labels.add(entry.name());
        outputs.add(entry.column());
      }
    } else {
      Expression output = new Expressions(in, names).any();
      Token alias = alias();
      labels.add(alias == null ? names.nameOf(output) : alias.text());
      outputs.add(output);
    }
  }

  private void from(Namespace names, List<Expression> tests) {
    do {
      source(names);
      while (in.sees("join") || in.sees("inner", "join") || in.sees("cross", "join")) {
        boolean cross = in.takes("cross");
        in.takes("inner");
        in.expect("join");
        source(names);
        if (!cross) {
          in.expect("on");
          tests.add(new Expressions(in, names).ofRow());
        }
      }
      if (List.of("left", "right", "full", "natural").stream().anyMatch(in::sees)) {
        throw in.unexpected("JOIN");
      }
    } while (in.takes(","));
  }

  private void source(Namespace names) {
    if (!in.takes("(")) {
      table(names, true);
      return;
    }
    Relation relation = inner();
    in.expect(")");
    in.takes("as");
    names.add(in.name(), new Subquery(number(), relation));
  }

  /** A table's name and, if it may have one, its alias. */
  Table table(Namespace names, boolean aliased) {
    Token name = in.name();
    List<String> parts = new ArrayList<>(List.of(name.text()));
    if (in.takes(".")) {
      name = in.label();
      parts.add(name.text());
    }
    if (aliased && in.sees("(")) {
      throw Cursor.outside(name, "a function in FROM");
    }
    Table table = new Table(number(), tables.apply(parts));
    Token alias = aliased && !in.sees("set") ? alias() : null;
    names.add(alias == null ? name : alias, table);
    return table;
  }

  private @Nullable Token alias() {
    if (in.takes("as")) {
      return in.label();
    }
    if (CONTINUATIONS.stream().anyMatch(in::sees)) {
      throw in.outside(in.peek().shown() + " after a value, or as a name without AS,");
    }
    return in.seesName() ? in.name() : null;
  }

  int number() {
    if (++sources > MAX_SOURCES) {
      throw in.peek().refuse("it has more than " + MAX_SOURCES + " tables and SELECTs.");
    }
    return sources;
  }

  private Expression group(Namespace names, List<String> labels, List<Expression> outputs) {
    Token start = in.peek();
    int place = start.isName() && names.has(start) ? -1 : outputNamed(labels);
    Expression group = place < 0 ? new Expressions(in, names).ofRow() : outputs.get(place);
    if (group.aggregates().findAny().isPresent()) {
      throw start.refuse("an aggregate cannot stand here.");
    }
    return group;
  }

  private String order(Relation relation) {
    Token start = in.peek();
    int place = outputNamed(relation.names());
    if (place < 0 && relation instanceof Select select) {
      place = select.outputs().indexOf(new Expressions(in, latest).any());
    }
    if (place < 0) {
      throw Cursor.outside(start, "ORDER BY anything but a column of the answer");
    }
    StringBuilder order = new StringBuilder("c" + (place + 1));
    for (String words : List.of("asc", "desc", "nulls first", "nulls last")) {
      order.append(in.takes(words.split(" ", -1)) ? " " + words : "");
    }
    return order.toString();
  }

  /** Takes an output's number or name that stands alone, and gives its place; otherwise -1. */
  private int outputNamed(List<String> labels) {
    Token token = in.peek();
    Token after = in.peek(1);
    if (!after.isName() && List.of(",", ")", ";", "").stream().noneMatch(after::is)) {
      return -1;
    }
    int[] places =
        IntStream.range(0, labels.size())
            .filter(
                i ->
                    token.kind() == Token.Kind.NUMBER
                        ? token.text().equals(Integer.toString(i + 1))
                        : token.isName() && token.text().equals(labels.get(i)))
            .toArray();
    if (places.length > 1 || (places.length == 0 && token.kind() == Token.Kind.NUMBER)) {
      throw token.refuse(token.shown() + " does not name one column of the answer.");
    } else if (places.length == 0) {
      return -1;
    }
    in.next();
    return places[0];
  }
}
