package io.earmark.internal.reconcile;

import io.earmark.Cell;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Replayable;
import io.earmark.internal.engine.Catalog;
import io.earmark.internal.store.Shape;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An offer, laid against the tables. Nothing that it lacks is ever looked up. */
final class Offered {
  /**
   * An offered table.
   *
   * @param offer what is offered of it
   * @param shape what it is
   * @param fields its offered columns, by the names that clients use
   */
  record Table(Offer.Table offer, Shape shape, Map<String, Shape.Field> fields) {
    Shape.Field field(String column, Offer.Use use) {
      Shape.Field field = fields.get(column);
      Offer.Use most = offer.columns().get(column);
      if (field == null || most == null) {
        throw notOffered("Column " + Words.of(column) + " of " + offer.name() + " is not offered.");
      } else if (most.compareTo(use) < 0) {
        throw notOffered(
            "Column %s of %s is not offered to %s."
                .formatted(column, offer.name(), use.name().toLowerCase(Locale.ROOT)));
      }
      return field;
    }

    boolean reconciles(String column) {
      return offer.columns().get(column) == Offer.Use.RECONCILE;
    }

    RowRef row(Key key) {
      RowRef row = RowRef.of(shape, key);
      if (!has(row)) {
        throw notOffered(
            "Row " + Words.of(row.spelled) + " of " + offer.name() + " is not offered.");
      }
      return row;
    }

    boolean has(RowRef row) {
      List<Key> rows = offer.rows();
      return row.table.name().equals(shape.name())
          && (rows == null || rows.stream().anyMatch(key -> RowRef.of(shape, key).equals(row)));
    }

    Optional<String> nameOf(Shape.Field field) {
      return fields.entrySet().stream()
          .filter(entry -> entry.getValue().name().equals(field.name()))
          .map(Map.Entry::getKey)
          .findFirst();
    }
  }

  private final Offer offer;
  private final Catalog catalog;
  private final Map<String, Table> tables = new HashMap<>();

  Offered(Offer offer, Catalog catalog) {
    this.offer = offer;
    this.catalog = catalog;
  }

  static EarmarkException notOffered(String reason) {
    return new EarmarkException(ErrorCode.NOT_OFFERED, reason);
  }

  Table table(String name) {
    Offer.Table table = offer.tables().get(name);
    if (table == null) {
      throw notOffered("Table " + Words.of(name) + " is not offered.");
    }
    return tables.computeIfAbsent(name, same -> resolve(table));
  }

  private Table resolve(Offer.Table table) {
    Shape shape = catalog.shape(table.name());
    Map<String, Shape.Field> fields = new LinkedHashMap<>();
    table
        .columns()
        .forEach(
            (column, use) -> {
              Shape.Field field =
                  shape
                      .fields()
                      .getOrDefault(column, shape.fields().get(column.toLowerCase(Locale.ROOT)));
              if (field == null) {
                throw new EarmarkException(
                    ErrorCode.BAD_CONFIGURATION,
                    "The offer names column %s, which %s does not have."
                        .formatted(column, shape.name()));
              } else if (use == Offer.Use.RECONCILE && field.kind() != Shape.Kind.EXACT) {
                throw new EarmarkException(
                    ErrorCode.BAD_CONFIGURATION,
                    "The offer has %s.%s as reconcilable, which only an integer or numeric column can be."
                        .formatted(shape.name(), column));
              }
              fields.put(column, field);
            });
    return new Table(table, shape, fields);
  }

  /** A cell that a client names, by a table's offered name, a dot and a column's. */
  Spot spot(Cell cell, Offer.Use use) {
    String name = cell.column();
    String table =
        offer.tables().keySet().stream()
            .filter(one -> name.startsWith(one + "."))
            .max(Comparator.comparing(String::length))
            .orElseThrow(() -> notOffered("Column " + Words.of(name) + " is not offered."));
    String column = name.substring(table.length() + 1);
    if (column.length() > 2 && column.startsWith("\"") && column.endsWith("\"")) {
      column = column.substring(1, column.length() - 1).replace("\"\"", "\"");
    }
    Shape.Field field = table(table).field(column, use);
    return numeric(new Spot(table(table).row(cell.key()), field));
  }

  /** A cell that one of the application's own functions names. */
  Spot trusted(Cell cell) {
    io.earmark.internal.row.Table.Member member = catalog.member(cell.column());
    Shape shape = catalog.shape(member.table().name());
    Shape.Field field = shape.fields().get(member.column());
    if (field == null) {
      throw new EarmarkException(
          ErrorCode.BUSY, "Column " + member.name() + " has only just been added. Try again.");
    }
    return numeric(new Spot(RowRef.of(shape, cell.key()), field));
  }

  private static Spot numeric(Spot spot) {
    if (spot.field().kind() != Shape.Kind.EXACT) {
      throw new EarmarkException(
          ErrorCode.BAD_VALUE, spot.column() + " is not an integer or numeric column.");
    }
    return spot;
  }

  Replayable function(String name) {
    Replayable function = offer.functions().get(name);
    if (function == null) {
      throw notOffered("Function " + Words.of(name) + " is not offered.");
    }
    return function;
  }

  /** The offered table in which a client may see this row. */
  Optional<Table> showing(RowRef row) {
    return Stream.concat(
            List.copyOf(tables.values()).stream(),
            offer.tables().keySet().stream().map(this::table))
        .filter(table -> table.has(row))
        .findFirst();
  }

  /** A cell's value for the client; empty if the cell is not offered. */
  Optional<Reconciliation.Value> value(Spot spot, @Nullable Object value, boolean reconciled) {
    return showing(spot.row())
        .flatMap(
            table ->
                table
                    .nameOf(spot.field())
                    .map(
                        column ->
                            new Reconciliation.Value(
                                table.offer().name(),
                                spot.row().key(),
                                column,
                                value,
                                reconciled)));
  }

  Reconciliation.Conflict conflict(
      Reconciliation.Conflict.Kind kind, Spot spot, @Nullable Object today, String reason) {
    return value(spot, today, false)
        .map(
            seen ->
                new Reconciliation.Conflict(
                    kind, seen.table(), seen.key(), seen.column(), today, reason))
        .orElseGet(
            () ->
                new Reconciliation.Conflict(
                    kind,
                    null,
                    null,
                    null,
                    null,
                    "A change to " + spot.column() + " is not possible."));
  }

  Reconciliation.Conflict conflict(Reconciliation.Conflict.Kind kind, RowRef row, String reason) {
    String table = showing(row).map(one -> one.offer().name()).orElse(row.table.name());
    return new Reconciliation.Conflict(kind, table, row.key(), null, null, reason);
  }
}
