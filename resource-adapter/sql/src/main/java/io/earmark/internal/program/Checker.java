package io.earmark.internal.program;

import io.earmark.EarmarkException;
import io.earmark.internal.program.Expression.Applied;
import io.earmark.internal.program.Expression.Name;
import io.earmark.internal.program.Expression.Operator;
import io.earmark.internal.program.Program.Variable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Finds the mistakes in a program that no argument is needed to show. A type of null is that of
 * NULL.
 */
final class Checker {

  private final Program program;
  private final Function<String, TableModel> tables;
  private final Map<String, Type> variables = new HashMap<>();

  Checker(Program program, Function<String, TableModel> tables) {
    this.program = program;
    this.tables = tables;
  }

  void check() {
    program.parameters().forEach(this::declare);
    program.variables().forEach(this::declare);
    program.body().all().forEach(this::check);
    if (!Statement.ends(List.of(program.body()))) {
      throw program
          .body()
          .place()
          .error("expected COMMIT or ROLLBACK on every way to the program's END.");
    }
  }

  private void declare(Variable variable) {
    if (variable.initial() != null) {
      expect(variable.type(), variable.initial(), null, false);
    }
    if (variables.put(variable.name(), variable.type()) != null) {
      throw variable.place().error(variable.name() + " is declared twice.");
    }
  }

  private void check(Statement statement) {
    if (statement instanceof Statement.Assign assign) {
      expect(variable(assign.variable()), assign.value(), null, false);
    } else if (statement instanceof Statement.Choice choice) {
      choice.arms().forEach(arm -> expect(Type.BOOLEAN, arm.condition(), null, false));
    } else if (statement instanceof Statement.Finish finish) {
      finish.results().forEach(value -> type(value, null, false));
    } else if (statement instanceof Statement.Notify notify) {
      notify.values().forEach(value -> type(value, null, false));
    } else if (statement instanceof Statement.Select select) {
      select(select, table(select));
    } else if (statement instanceof Statement.Insert insert) {
      insert(insert, table(insert));
    } else if (statement instanceof Statement.Update update) {
      update(update, table(update));
    } else if (statement instanceof Statement.Delete delete) {
      expect(Type.BOOLEAN, delete.where(), table(delete), false);
    }
  }

  private TableModel table(Statement.OnTable statement) {
    try {
      return tables.apply(statement.table().name());
    } catch (EarmarkException e) {
      throw e.code().isBadInput() ? statement.table().place().error(e.reason()) : e;
    }
  }

  private void select(Statement.Select select, TableModel table) {
    sameCount(select, select.into().size(), select.values(), "variable");
    boolean total = select.values().stream().anyMatch(Expression::aggregates);
    for (int i = 0; i < select.values().size(); i++) {
      expect(variable(select.into().get(i)), select.values().get(i), table, total);
    }
    expect(Type.BOOLEAN, select.where(), table, false);
  }

  private void insert(Statement.Insert insert, TableModel table) {
    List<ColumnModel> columns =
        insert.columns().isEmpty() ? table.columns() : columns(insert.columns(), table);
    sameCount(insert, columns.size(), insert.values(), "column");
    for (int i = 0; i < columns.size(); i++) {
      expect(columns.get(i).type(), insert.values().get(i), null, false);
    }
  }

  private void update(Statement.Update update, TableModel table) {
    List<ColumnModel> columns = columns(update.columns(), table);
    for (int i = 0; i < columns.size(); i++) {
      ColumnModel column = columns.get(i);
      Expression value = update.values().get(i);
      if (table.key().columns().contains(column.name())) {
        throw update
            .columns()
            .get(i)
            .place()
            .error("a program cannot change a primary key. Delete the row, and insert another.");
      } else if (column.isGoverned() && value.all().noneMatch(Name.class::isInstance)) {
        throw value.place().error(Interpreter.onlyBySums(column) + ".");
      }
      expect(column.type(), value, table, false);
    }
    expect(Type.BOOLEAN, update.where(), table, false);
  }

  private static void sameCount(
      Statement statement, int wanted, List<Expression> values, String what) {
    if (wanted != values.size()) {
      throw statement
          .place()
          .error(
              "expected a value for each of %d %s(s), but found %d."
                  .formatted(wanted, what, values.size()));
    }
  }

  private static List<ColumnModel> columns(List<Name> names, TableModel table) {
    List<ColumnModel> columns = new ArrayList<>();
    for (Name name : names) {
      ColumnModel column =
          table.find(name.name()).orElseThrow(() -> unknown(name, "a column of " + table.name()));
      if (columns.contains(column)) {
        throw name.place().error("column " + name.name() + " is named twice.");
      }
      columns.add(column);
    }
    return columns;
  }

  private Type variable(Name name) {
    Type type = variables.get(name.name());
    if (type == null) {
      throw unknown(name, "a variable that is declared");
    }
    return type;
  }

  private static EarmarkException unknown(Name name, String what) {
    return name.place().error("expected " + what + ", but found \"" + name.name() + "\".");
  }

  private void expect(Type wanted, Expression value, @Nullable TableModel table, boolean total) {
    fits(wanted, type(value, table, total), value);
  }

  private static void fits(Type wanted, @Nullable Type found, Expression value) {
    if (found != null && !wanted.takes(found)) {
      throw value
          .place()
          .error(
              "expected a value of type " + wanted.label() + ", but found " + found.label() + ".");
    } else if (value instanceof Expression.Literal literal && literal.datum() instanceof String) {
      Failure flaw = Value.of(literal.datum()).as(wanted).flaw();
      if (flaw != null) {
        throw value.place().error(flaw.getMessage() + ".");
      }
    }
  }

  /** With {@code total}, it stands for all the rows, and columns go inside COUNT and the like. */
  private @Nullable Type type(Expression expression, @Nullable TableModel table, boolean total) {
    if (expression instanceof Expression.Literal literal) {
      return literal.datum() == null ? null : Type.of(literal.datum());
    } else if (expression instanceof Name name) {
      return named(name, table, total);
    }
    Applied applied = (Applied) expression;
    Operator operator = applied.operator();
    if (operator.aggregates() && !total) {
      throw applied
          .place()
          .error(operator + " goes only between SELECT and INTO, and not within another.");
    }
    List<@Nullable Type> types = new ArrayList<>();
    applied.parts().forEach(part -> types.add(type(part, table, total && !operator.aggregates())));
    return switch (operator) {
      case NEWID -> Type.UUID;
      case CALLER, JOIN -> Type.TEXT;
      case IS_NULL -> Type.BOOLEAN;
      case COUNT -> Type.INTEGER;
      case MIN, MAX -> types.get(0);
      case AND, OR, NOT -> all(Type.BOOLEAN, applied, types, 0);
      case TIMES, OVER, ROUND, SUM -> all(Type.NUMBER, applied, types, 0);
      case PLUS, MINUS -> sum(applied, types);
      case COALESCE -> common(applied, types);
      default -> {
        common(applied, types);
        yield Type.BOOLEAN;
      }
    };
  }

  private static Type sum(Applied applied, List<@Nullable Type> types) {
    boolean days = types.get(0) == Type.DATE;
    all(Type.NUMBER, applied, types, days ? 1 : 0);
    return days ? Type.DATE : Type.NUMBER;
  }

  private static @Nullable Type common(Applied applied, List<@Nullable Type> types) {
    Type first = types.get(0);
    Type second = types.get(1);
    Type type = first == null || (first == Type.TEXT && second != null) ? second : first;
    return type == null ? null : all(type, applied, types, 0);
  }

  private static Type all(Type wanted, Applied applied, List<@Nullable Type> types, int from) {
    for (int i = from; i < types.size(); i++) {
      fits(wanted, types.get(i), applied.parts().get(i));
    }
    return wanted;
  }

  private Type named(Name name, @Nullable TableModel table, boolean total) {
    Optional<ColumnModel> column = table == null ? Optional.empty() : table.find(name.name());
    if (column.isEmpty()) {
      if (table != null && !variables.containsKey(name.name())) {
        throw unknown(name, "a variable, or a column of " + table.name());
      }
      return variable(name);
    } else if (variables.containsKey(name.name())) {
      throw name.place()
          .error(name.name() + " is both a variable and a column. Rename the variable.");
    } else if (total) {
      throw name.place()
          .error(
              "expected column "
                  + name.name()
                  + " within COUNT, SUM, MIN or MAX, as another value of this SELECT has one.");
    }
    return column.get().type();
  }
}
