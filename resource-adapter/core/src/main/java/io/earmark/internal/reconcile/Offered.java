package io.earmark.internal.reconcile;

import io.earmark.Cell;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Replayable;
import io.earmark.internal.engine.Catalog;
import io.earmark.internal.escrow.Words;
import io.earmark.internal.row.Table;
import io.earmark.internal.store.Shape;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An offer, laid against the tables. Nothing that it lacks is ever looked up. */
final class Offered {
  private final Offer offer;
  private final Catalog catalog;
  private final Map<String, OfferedTable> tables = new HashMap<>();

  Offered(Offer offer, Catalog catalog) {
    this.offer = offer;
    this.catalog = catalog;
  }

  static EarmarkException notOffered(String reason) {
    return new EarmarkException(ErrorCode.NOT_OFFERED, reason);
  }

  OfferedTable table(String name) {
    Offer.Table table = offer.tables().get(name);
    if (table == null) {
      throw notOffered("Table " + Words.of(name) + " is not offered.");
    }
    return tables.computeIfAbsent(name, same -> new OfferedTable(table, catalog.shape(name)));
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
    Table.Member member = catalog.member(cell.column());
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
  Optional<OfferedTable> showing(RowRef row) {
    return Stream.concat(
            List.copyOf(tables.values()).stream(),
            offer.tables().keySet().stream().map(this::table))
        .filter(table -> table.shows(row))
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
                                table.offer.name(), spot.row().key(), column, value, reconciled)));
  }

  Reconciliation.Conflict conflict(
      Reconciliation.Conflict.Kind kind, Spot spot, @Nullable Object today, String reason) {
    return value(spot, today, false)
        .map(
            seen ->
                new Reconciliation.Conflict(
                    kind, seen.table(), seen.key(), seen.column(), today, reason))
        .orElseGet(() -> hidden(kind));
  }

  Reconciliation.Conflict conflict(Reconciliation.Conflict.Kind kind, RowRef row, String reason) {
    return showing(row)
        .map(
            table ->
                new Reconciliation.Conflict(
                    kind, table.offer.name(), row.key(), null, null, reason))
        .orElseGet(() -> hidden(kind));
  }

  private static Reconciliation.Conflict hidden(Reconciliation.Conflict.Kind kind) {
    return new Reconciliation.Conflict(
        kind, null, null, null, null, "A function could not use a cell that is not offered.");
  }

  /** Whether a client may be told a value that an earlier submission left. */
  boolean shows(Reconciliation.Value value) {
    if (!offer.tables().containsKey(value.table())) {
      return false;
    }
    OfferedTable table = table(value.table());
    return table.shape.key().columns().contains(value.column())
        ? table.offer.inserts()
        : table.allows(value.column(), Offer.Use.READ)
            && table.shows(RowRef.of(table.shape, value.key()));
  }

  Optional<String> client() {
    return offer.client();
  }
}
