package io.earmark.internal.program;

import static java.util.stream.Collectors.joining;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.program.Statement.OnTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A mobile transaction's program.
 *
 * @param parameters what a caller gives it
 * @param variables the others
 */
public record Program(
    String name, List<Variable> parameters, List<Variable> variables, Statement.Block body) {

  /** The most characters in its text. */
  public static final int MAX_LENGTH = 50_000;

  /** The most parameters, results, and values of a notification. */
  public static final int MAX_VALUES = 50;

  /** A parameter or variable. */
  public record Variable(Place place, String name, Type type, @Nullable Expression initial) {}

  /**
   * Reads a program's text.
   *
   * @throws EarmarkException with the line, the column and what was expected
   */
  public static Program parse(String source) {
    if (source.length() > MAX_LENGTH || !Type.isStorable(source)) {
      throw new EarmarkException(
          ErrorCode.BAD_PROGRAM,
          "A program has at most " + MAX_LENGTH + " characters, and no NUL.");
    }
    return new StatementParser(new Words(source)).program();
  }

  /** Checks its names and types against the tables, and that it always ends. */
  public void check(Function<String, TableModel> tables) {
    new Checker(this, tables).check();
  }

  /** The tables that it names. */
  public Set<String> tables() {
    return tables(statement -> true);
  }

  /** The tables that it may write. */
  public Set<String> written() {
    return tables(statement -> !(statement instanceof Statement.Select));
  }

  /** Whether it may delete a row of a table, or update a column that is not governed. */
  public boolean rewrites(TableModel table) {
    return tables(
            statement ->
                statement instanceof Statement.Delete
                    || (statement instanceof Statement.Update update
                        && update.columns().stream()
                            .anyMatch(
                                name ->
                                    table
                                        .find(name.name())
                                        .filter(ColumnModel::isGoverned)
                                        .isEmpty())))
        .contains(table.name());
  }

  /** Whether it may insert into a table. */
  public boolean inserts(TableModel table) {
    return tables(Statement.Insert.class::isInstance).contains(table.name());
  }

  private Set<String> tables(Predicate<OnTable> wanted) {
    return body.all()
        .filter(OnTable.class::isInstance)
        .map(OnTable.class::cast)
        .filter(wanted)
        .map(statement -> statement.table().name())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** As its first line has it. */
  public String signature() {
    return parameters.stream()
        .map(one -> one.name() + " " + one.type().label())
        .collect(joining(", ", name + "(", ")"));
  }

  /**
   * Reads a caller's arguments.
   *
   * @throws Failure if they do not fit
   */
  public List<@Nullable Object> arguments(List<@Nullable String> texts) {
    if (texts.size() != parameters.size()) {
      throw new Failure(
          "the program %s takes %d argument(s), not %d"
              .formatted(signature(), parameters.size(), texts.size()));
    }
    List<@Nullable Object> values = new ArrayList<>();
    for (Variable parameter : parameters) {
      String text = texts.get(values.size());
      try {
        values.add(text == null ? null : parameter.type().read(text));
      } catch (Failure e) {
        throw new Failure(
            "the argument " + parameter.name() + " of " + name + ": " + e.getMessage());
      }
    }
    return values;
  }
}
