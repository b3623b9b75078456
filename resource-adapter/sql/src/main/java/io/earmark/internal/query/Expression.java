package io.earmark.internal.query;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A value computed from a row. Equal ones are equal records. */
public sealed interface Expression {

  /**
   * A column.
   *
   * @param source the number of its table or subquery in the statement
   * @param name its name there
   */
  record Column(int source, String name) implements Expression {}

  /**
   * A value.
   *
   * @param text as PostgreSQL reads it; null for NULL
   * @param type its type; empty if the context decides that
   * @param bare whether it is a number or a truth value, written without quotes
   */
  record Literal(@Nullable String text, String type, boolean bare) implements Expression {}

  /**
   * An operator or function.
   *
   * @param words the SQL before, between and after its operands, none of which is a user's text
   * @param operands one fewer than the words
   * @param depth how deeply it nests
   */
  record Form(List<String> words, List<Expression> operands, int depth) implements Expression {
    /** One around these operands. */
    public Form(List<String> words, List<Expression> operands) {
      this(
          List.copyOf(words),
          List.copyOf(operands),
          1
              + operands.stream()
                  .mapToInt(operand -> operand instanceof Form form ? form.depth : 0)
                  .max()
                  .orElse(0));
    }

    /** Whether it is this infix operator. */
    public boolean is(String operator) {
      return words.size() > 2 && words.get(0).equals("(") && words.get(1).strip().equals(operator);
    }
  }

  /**
   * An aggregate.
   *
   * @param function count, sum, avg, min or max
   * @param distinct whether each value counts once
   * @param operand what it is of
   */
  record Aggregate(String function, boolean distinct, Expression operand) implements Expression {}

  /** The aggregates in it. */
  default Stream<Aggregate> aggregates() {
    if (this instanceof Form form) {
      return form.operands().stream().flatMap(Expression::aggregates);
    }
    return this instanceof Aggregate aggregate ? Stream.of(aggregate) : Stream.empty();
  }

  /** As SQL. Its source N has the name sN. */
  default String sql() {
    return sql(part -> null);
  }

  /** Likewise, with other SQL for the parts for which a function has any. */
  default String sql(Function<Expression, @Nullable String> instead) {
    String other = instead.apply(this);
    if (other != null) {
      return other;
    } else if (this instanceof Column column) {
      return "s" + column.source() + "." + Quoting.name(column.name());
    } else if (this instanceof Literal literal) {
      String value = literal.bare() ? literal.text() : Quoting.text(literal.text());
      return "(" + value + ")" + (literal.type().isEmpty() ? "" : "::" + literal.type());
    } else if (this instanceof Aggregate all) {
      return "pg_catalog.%s(%s%s)"
          .formatted(all.function(), all.distinct() ? "distinct " : "", all.operand().sql(instead));
    }
    Form form = (Form) this;
    StringBuilder sql = new StringBuilder(form.words().get(0));
    for (int i = 0; i < form.operands().size(); i++) {
      sql.append(form.operands().get(i).sql(instead)).append(form.words().get(i + 1));
    }
    return sql.toString();
  }
}
