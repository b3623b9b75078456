package io.earmark.internal.postgres.mobile;

import static java.util.Objects.requireNonNull;

import io.earmark.Change;
import io.earmark.Claimant;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.postgres.SqlErrors;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Names;
import io.earmark.internal.program.Place;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.program.Value;
import io.earmark.internal.program.World;
import io.earmark.internal.store.OwnRows;
import io.earmark.internal.store.Shape;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The database, for one run. Changes to governed columns go through the branch, and all else
 * through the connection.
 */
record ServerWorld(
    DeviceServer server,
    Line line,
    Reading reading,
    Branch branch,
    OwnRows rows,
    Set<ItemId> changed)
    implements World {

  static String qualified(TableModel table, ColumnModel column) {
    return Names.qualified(table.name()) + "." + Names.delimited(column.name());
  }

  /** Binding costs round trips, and most programs need none. */
  void bind(Program program, boolean asHolder) {
    boolean meetsOwnWrites =
        program.written().stream()
            .map(this::table)
            .anyMatch(
                table ->
                    table.columns().stream().anyMatch(ColumnModel::isGoverned)
                        && (program.rewrites(table) || program.inserts(table)));
    if (asHolder || meetsOwnWrites) {
      branch.bind(line.connection);
      if (!asHolder) {
        line.execute("select earmark.bind('')");
      }
    }
  }

  /** A deferred constraint would otherwise fail the record with the run, at every attempt. */
  void checkDeferred() {
    judged(() -> line.execute("set constraints all immediate"));
  }

  @Override
  public TableModel table(String name) {
    try {
      return server.table(name);
    } catch (EarmarkException e) {
      throw e.code().isBadInput()
          ? new Failure("table " + name + " is gone, or has lost its primary key")
          : e;
    }
  }

  @Override
  public Set<String> reserved(TableModel table) {
    return reading.reserved(table).keySet();
  }

  @Override
  public Search.Found find(Search search) {
    return reading.find(search);
  }

  @Override
  public boolean passesOver(Place arm, Value condition) {
    return reading.passesOver(arm);
  }

  @Override
  public void insert(Write write, Map<ColumnModel, Value> values) {
    whole(
        write,
        () -> reading.forget(write.table(), rows.insert(shape(write.table()), fields(values))));
  }

  @Override
  public void update(
      Write write, Search search, Search.Found found, List<ColumnModel> columns, List<Edit> edits) {
    TableModel table = write.table();
    Shape shape = shape(table);
    whole(
        write,
        () -> {
          List<Change> changes = new ArrayList<>();
          Map<String, BigDecimal> moves = new HashMap<>();
          for (Edit edit : edits) {
            Map<ColumnModel, Value> plain = new LinkedHashMap<>(edit.values());
            Key key = table.key().parse(edit.row().key());
            for (ColumnModel column : columns.stream().filter(ColumnModel::isGoverned).toList()) {
              BigDecimal delta =
                  (BigDecimal) requireNonNull(requireNonNull(plain.remove(column)).require());
              String name = qualified(table, column);
              if (delta.signum() != 0) {
                changes.add(
                    delta.signum() < 0
                        ? Change.take(name, key, delta.negate())
                        : Change.add(name, key, delta));
                moves.put(table.nameOf(column.name(), edit.row().key()), delta);
                changed.add(server.engine.column(name).item(key));
              }
            }
            if (!plain.isEmpty()) {
              rows.update(shape, edit.row().key(), fields(plain));
            }
          }
          submit(changes);
          moves.forEach(reading::moved);
        });
  }

  private void submit(List<Change> changes) {
    if (!changes.isEmpty()
        && branch.submit(Request.of(changes)) instanceof Outcome.Refused refused) {
      if (refused.code() == ErrorCode.ENDED
          || (refused.shortfalls().isEmpty()
              && refused.conflicts().stream()
                  .allMatch(claim -> claim.claimant() == Claimant.TRANSACTION))) {
        throw new EarmarkException(ErrorCode.BUSY, refused.reason());
      }
      throw new Failure(
          Failure.Cause.BLOCKED,
          refused.shortfalls().stream()
              .findFirst()
              .map(
                  one ->
                      "%s[%s] has %s for %s"
                          .formatted(
                              one.column(),
                              one.key(),
                              one.change().signum() < 0 ? "too little" : "no room",
                              Type.text(one.change().abs())))
              .orElse("a reservation blocks this write"));
    }
  }

  @Override
  public void delete(Write write, Search.Found found) {
    Shape shape = shape(write.table());
    whole(write, () -> found.rows().forEach(row -> rows.delete(shape, row.key())));
  }

  private void whole(Write write, Runnable statement) {
    if (write.trapped()) {
      line.execute("savepoint statement");
    }
    try {
      judged(statement);
    } catch (Failure e) {
      if (write.trapped()) {
        line.execute("rollback to savepoint statement");
      }
      throw e;
    }
  }

  /**
   * Tells what is wrong with the write from what is wrong with the server. A guard's message names
   * holders, and stays here.
   */
  private static void judged(Runnable statement) {
    try {
      statement.run();
    } catch (EarmarkException e) {
      String state =
          e.getCause() instanceof SQLException cause ? String.valueOf(cause.getSQLState()) : "";
      if (e.code() == ErrorCode.GUARD) {
        throw new Failure(Failure.Cause.BLOCKED, "a reservation or a bound blocks this write");
      } else if (e.getCause() instanceof SQLException cause
          && (state.startsWith("23")
              || e.code().isBadInput()
              || (e.code() == ErrorCode.DATABASE_ERROR
                  && !state.matches("(42501|XX|26|42P05|25).*")))) {
        throw new Failure("the database refuses the write: " + SqlErrors.message(cause));
      }
      throw e.code().isBadInput() ? new Failure(e.reason()) : e;
    }
  }

  private static Shape shape(TableModel table) {
    Map<String, Shape.Field> fields = new HashMap<>();
    table.columns().forEach(column -> fields.put(column.name(), field(column)));
    return new Shape(table.name(), Names.qualified(table.name()), table.key(), fields, 0);
  }

  private static Shape.Field field(ColumnModel column) {
    Shape.Kind kind =
        switch (column.type()) {
          case DATE, TIMESTAMP -> Shape.Kind.LOCAL_TIME;
          case INSTANT -> Shape.Kind.INSTANT;
          default -> Shape.Kind.OTHER;
        };
    return new Shape.Field(
        column.name(), Names.delimited(column.name()), kind, column.scale(), column.isGoverned());
  }

  private static Map<Shape.Field, @Nullable Object> fields(Map<ColumnModel, Value> values) {
    Map<Shape.Field, @Nullable Object> fields = new LinkedHashMap<>();
    values.forEach((column, value) -> fields.put(field(column), value.text()));
    return fields;
  }
}
