package io.earmark.internal.program;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.Expression.Applied;
import io.earmark.internal.program.Expression.Name;
import io.earmark.internal.program.Expression.Operator;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of a program. It is the same on a device and on the server, and only the {@link World}
 * differs.
 */
public final class Interpreter {

  /**
   * How a run ended, unless by a {@link Failure}.
   *
   * @param commit false for a ROLLBACK
   */
  public record Ending(
      boolean commit, List<@Nullable String> results, List<List<@Nullable String>> notifications) {}

  private final World world;
  private final UUID transaction;
  private final String caller;
  private final Map<String, Type> types = new HashMap<>();
  private final Map<String, Value> variables = new HashMap<>();
  private final List<List<@Nullable String>> notifications = new ArrayList<>();
  private int traps;

  private Interpreter(World world, UUID transaction, String caller) {
    this.world = world;
    this.transaction = transaction;
    this.caller = caller;
  }

  /**
   * Runs a program.
   *
   * @param transaction what its new ids are made from
   * @throws Failure if it reaches neither a COMMIT nor a ROLLBACK
   */
  public static Ending run(
      Program program,
      List<@Nullable String> arguments,
      UUID transaction,
      String caller,
      World world) {
    Interpreter run = new Interpreter(world, transaction, caller);
    Iterator<@Nullable Object> given = program.arguments(arguments).iterator();
    program.parameters().forEach(parameter -> run.declare(parameter, Value.of(given.next())));
    for (Program.Variable variable : program.variables()) {
      run.declare(
          variable, variable.initial() == null ? Value.NULL : run.value(variable.initial()));
    }
    return run.perform(List.of(program.body()))
        .orElseThrow(() -> new Failure("the program ended with neither COMMIT nor ROLLBACK"));
  }

  private void declare(Program.Variable variable, Value value) {
    types.put(variable.name(), variable.type());
    assign(variable.name(), value);
  }

  private void assign(String variable, Value value) {
    variables.put(variable, value.as(requireNonNull(types.get(variable))));
  }

  private Optional<Ending> perform(List<Statement> body) {
    for (Statement statement : body) {
      try {
        Optional<Ending> ending = perform(statement);
        if (ending.isPresent()) {
          return ending;
        }
      } catch (Failure e) {
        throw e.at(statement.place());
      }
    }
    return Optional.empty();
  }

  private Optional<Ending> perform(Statement statement) {
    if (statement instanceof Statement.Finish finish) {
      return Optional.of(
          new Ending(finish.commit(), texts(finish.place(), finish.results()), notifications));
    } else if (statement instanceof Statement.Choice choice) {
      return perform(chosen(choice));
    } else if (statement instanceof Statement.Block block) {
      return block(block);
    } else if (statement instanceof Statement.Assign assign) {
      assign(assign.variable().name(), value(assign.value()));
    } else if (statement instanceof Statement.Notify notify) {
      notifications.add(texts(notify.place(), notify.values()));
    } else if (statement instanceof Statement.OnTable access) {
      access(access, world.table(access.table().name()));
    }
    return Optional.empty();
  }

  private List<Statement> chosen(Statement.Choice choice) {
    for (Statement.Arm arm : choice.arms()) {
      Value condition = value(arm.condition());
      if (!choice.isAlternative(arm) || !world.passesOver(arm.place(), condition)) {
        world.follows(arm.place(), condition);
        if (condition.flaw() != null) {
          throw condition.flaw().at(arm.place());
        } else if (condition.isTrue()) {
          return arm.body();
        }
      }
    }
    return choice.otherwise();
  }

  /** As in PL/SQL, only the statement that was blocked is undone. */
  private Optional<Ending> block(Statement.Block block) {
    List<Statement> handler = block.whenBlocked();
    if (handler == null) {
      return perform(block.body());
    }
    traps++;
    try {
      return perform(block.body());
    } catch (Failure e) {
      if (e.kind() != Failure.Cause.BLOCKED) {
        throw e;
      }
    } finally {
      traps--;
    }
    return perform(handler);
  }

  private List<@Nullable String> texts(Place place, List<Expression> expressions) {
    List<@Nullable String> texts = new ArrayList<>();
    for (Expression expression : expressions) {
      Value value = value(expression);
      world.reports(place, value);
      texts.add(value.text());
    }
    return texts;
  }

  private void access(Statement.OnTable statement, TableModel table) {
    World.Write write = new World.Write(statement.place(), table, traps > 0);
    if (statement instanceof Statement.Select select) {
      select(select, table);
    } else if (statement instanceof Statement.Insert insert) {
      List<ColumnModel> columns =
          insert.columns().isEmpty() ? table.columns() : columns(table, insert.columns());
      if (columns.size() != insert.values().size()) {
        throw new Failure("table " + table.name() + " now has " + columns.size() + " columns");
      }
      Map<ColumnModel, Value> values = new LinkedHashMap<>();
      columns.forEach(
          column ->
              values.put(column, sound(column.fit(value(insert.values().get(values.size()))))));
      world.insert(write, values);
    } else if (statement instanceof Statement.Update update) {
      update(update, write);
    } else if (statement instanceof Statement.Delete delete) {
      world.delete(
          write, toWrite(search(delete, table, Search.Purpose.WRITE, delete.where(), List.of())));
    }
  }

  private void select(Statement.Select select, TableModel table) {
    boolean total = select.values().stream().anyMatch(Expression::aggregates);
    Search.Found found =
        world.find(
            search(
                select,
                table,
                total ? Search.Purpose.TOTAL : Search.Purpose.ANY_ONE,
                select.where(),
                select.values()));
    List<Value> values = new ArrayList<>();
    for (Expression expression : select.values()) {
      Value value;
      if (found.flaw() != null) {
        value = Value.flawed(found.flaw().at(select.place()), null);
      } else {
        value =
            total || !found.rows().isEmpty() ? value(expression, table, found.rows()) : Value.NULL;
      }
      values.add(value.doubting(found.doubt()));
    }
    for (int i = 0; i < values.size(); i++) {
      world.reads(select.place(), values.get(i));
      assign(select.into().get(i).name(), values.get(i));
    }
  }

  private void update(Statement.Update update, World.Write write) {
    TableModel table = write.table();
    List<ColumnModel> columns = columns(table, update.columns());
    Search search = search(update, table, Search.Purpose.WRITE, update.where(), update.values());
    Search.Found found = toWrite(search);
    List<World.Edit> edits = new ArrayList<>();
    for (Search.Row row : found.rows()) {
      Map<ColumnModel, Value> values = new LinkedHashMap<>();
      for (ColumnModel column : columns) {
        Value value = value(update.values().get(values.size()), table, List.of(row));
        values.put(
            column,
            sound(column.isGoverned() ? delta(column, row.get(column), value) : column.fit(value)));
      }
      edits.add(new World.Edit(row, values));
    }
    world.update(write, search, found, columns, edits);
  }

  /** What to add to a governed cell, for its value to go from one to the other. */
  private static Value delta(ColumnModel column, Value from, Value to) {
    Value.Drift was = from.drift();
    Value.Drift now = to.drift();
    if (from.flaw() != null || to.flaw() != null) {
      return from.flaw() == null ? to : from;
    } else if (was == null || now == null || !was.cell().equals(now.cell())) {
      throw new Failure(onlyBySums(column));
    }
    BigDecimal delta =
        Operators.number(requireNonNull(to.datum()))
            .subtract(Operators.number(requireNonNull(from.datum())));
    return Value.of(column.exact(delta)).doubting(was.exact() && now.exact() ? null : to.doubt());
  }

  static String onlyBySums(ColumnModel column) {
    return "column %1$s is governed, so its new value is its own plus or minus a number, as in %1$s = %1$s - 1"
        .formatted(Names.quoted(column.name()));
  }

  private Search.Found toWrite(Search search) {
    Search.Found found = world.find(search);
    if (found.flaw() != null) {
      sound(Value.flawed(found.flaw(), null));
    }
    return found;
  }

  /** Raises an error in a value. A device can go on without knowing what it writes. */
  private static Value sound(Value value) {
    if (value.flaw() != null && value.flaw().kind() != Failure.Cause.NOT_CACHED) {
      throw value.flaw();
    }
    return value;
  }

  private static List<ColumnModel> columns(TableModel table, List<Name> names) {
    return names.stream().map(name -> table.column(name.name())).toList();
  }

  private Search search(
      Statement statement,
      TableModel table,
      Search.Purpose purpose,
      Expression where,
      List<Expression> values) {
    Set<String> reserved = purpose == Search.Purpose.WRITE ? Set.of() : world.reserved(table);
    Filters filters =
        new Filters(
            part ->
                columnName(part)
                    .flatMap(table::find)
                    .filter(
                        column ->
                            !column.isGoverned()
                                && (!reserved.contains(column.name())
                                    || table.key().columns().contains(column.name()))),
            part ->
                part.all().allMatch(inner -> columnName(inner).isEmpty())
                    ? Optional.of(value(part))
                    : Optional.empty());
    RowPredicate filter = filters.of(where, true);
    Lack doubt =
        where
            .all()
            .filter(part -> part instanceof Name && columnName(part).isEmpty())
            .map(part -> value(part).doubt())
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    Set<String> columns = new LinkedHashSet<>(table.key().columns());
    Stream.concat(Stream.of(where), values.stream())
        .flatMap(Expression::all)
        .forEach(
            part -> columnName(part).ifPresent(name -> columns.add(table.column(name).name())));
    return new Search(
        statement.place(),
        table,
        purpose,
        filter,
        Filters.key(table, filter),
        doubt,
        columns,
        row -> value(where, table, List.of(row)));
  }

  /** A variable hides a column, so that a column which is added later changes no program. */
  private Optional<String> columnName(Expression expression) {
    return expression instanceof Name name && !variables.containsKey(name.name())
        ? Optional.of(name.name())
        : Optional.empty();
  }

  private Value value(Expression expression) {
    return value(expression, null, List.of());
  }

  /** A column is that of the first row, unless it is within COUNT or the like. */
  private Value value(Expression expression, @Nullable TableModel table, List<Search.Row> rows) {
    if (expression instanceof Expression.Literal literal) {
      return Value.of(literal.datum());
    } else if (expression instanceof Name name) {
      Value variable = variables.get(name.name());
      return variable == null
          ? rows.get(0).get(requireNonNull(table).column(name.name()))
          : variable;
    }
    Applied applied = (Applied) expression;
    Operator operator = applied.operator();
    List<Expression> parts = applied.parts();
    return switch (operator) {
      case NEWID -> new Value(newId(applied.place()), null, null, null, true);
      case CALLER -> Value.of(caller);
      case NOT -> Operators.not(value(parts.get(0), table, rows));
      case IS_NULL -> Operators.isNull(value(parts.get(0), table, rows));
      case COUNT, SUM, MIN, MAX ->
          Operators.aggregate(
              operator,
              rows.stream().map(row -> value(parts.get(0), table, List.of(row))).toList());
      default ->
          Operators.apply(
              operator, value(parts.get(0), table, rows), value(parts.get(1), table, rows));
    };
  }

  private UUID newId(Place place) {
    return UUID.nameUUIDFromBytes(
        (caller + "/" + transaction + "/" + place.offset()).getBytes(StandardCharsets.UTF_8));
  }
}
