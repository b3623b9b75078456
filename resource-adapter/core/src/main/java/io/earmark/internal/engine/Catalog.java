package io.earmark.internal.engine;

import io.earmark.Cell;
import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.escrow.Shell;
import io.earmark.internal.row.Table;
import io.earmark.internal.store.Session;
import io.earmark.internal.store.Shape;
import io.earmark.internal.worker.Workers;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Tables and columns by the names that callers use, remembered for a short while. */
public final class Catalog {

  private static final int MAX_NAME_LENGTH = 400;

  private final Memo<Column> columns;
  private final Memo<Shape> shapes;
  private final Memo<Table.Member> members;

  Catalog(Workers workers) {
    columns = memo(workers, Session::column);
    shapes = memo(workers, (session, name) -> session.registry().shape(name));
    members = memo(workers, (session, name) -> session.registry().member(name));
  }

  private static <T> Memo<T> memo(Workers workers, BiFunction<Session, String, T> lookUp) {
    return new Memo<>(
        name -> {
          String checked = checked(name);
          return workers.call(session -> lookUp.apply(session, checked));
        });
  }

  Column column(String name) {
    return columns.get(name);
  }

  /** The table with this name. */
  public Shape shape(String table) {
    return shapes.get(table);
  }

  /** The multiversion table with this name. */
  Shape versioned(String table) {
    if (shape(table).versioned() == 0) {
      forget(table);
    }
    Shape shape = shape(table);
    if (shape.versioned() == 0) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_TABLE,
          "Table %s is not multiversion. Run: earmark table add %s --multiversion"
              .formatted(shape.name(), Shell.word(shape.name())));
    }
    return shape;
  }

  void forget(String table) {
    shapes.forget(table);
  }

  /** The column with this name, governed or not. */
  public Table.Member member(String column) {
    return members.get(column);
  }

  /** A name that is fit to send to the store. */
  static String checked(String name) {
    if (name.length() > MAX_NAME_LENGTH || name.indexOf(0) >= 0) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_COLUMN,
          "A name has at most " + MAX_NAME_LENGTH + " characters, and no NUL.");
    }
    return name;
  }

  List<Line> lines(Request request) {
    return request.changes().stream().map(c -> Line.of(c, column(c.column()))).toList();
  }

  /** A line for each cell, of no amount. */
  List<Line> lines(List<Cell> cells) {
    return cells.stream()
        .map(
            cell -> {
              Column column = column(cell.column());
              return new Line(Change.Kind.TAKE, column, column.item(cell.key()), BigDecimal.ZERO);
            })
        .toList();
  }

  /** Runs a call, and once more if a column that it names has been removed, or added anew. */
  <T> T fresh(Stream<String> names, Supplier<T> call) {
    try {
      return call.get();
    } catch (EarmarkException e) {
      if (!forgetAfter(e, names)) {
        throw e;
      }
      return call.get();
    }
  }

  /** Forgets these columns if an error shows that one of them is gone, and says so. */
  boolean forgetAfter(EarmarkException error, Stream<String> names) {
    boolean gone = error.code() == ErrorCode.UNKNOWN_COLUMN;
    if (gone) {
      names.forEach(columns::forget);
    }
    return gone;
  }
}
