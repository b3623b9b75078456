package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation.Kind;
import io.earmark.device.Device.View;
import io.earmark.internal.predicate.Matching;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Filters;
import io.earmark.internal.program.Lack;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Value;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for one run, whether a table's constraints could refuse a write that its reservations
 * allow.
 */
final class Constraints {

  /** Well within what an entry of a PostgreSQL index can hold. */
  private static final int INDEXED_BYTES = 1000;

  private final Catalog catalog;
  private final Rights rights;
  private final Draft draft;
  private final Set<List<Object>> freshKeys = new HashSet<>();

  Constraints(Catalog catalog, Rights rights, Draft draft) {
    this.catalog = catalog;
    this.rights = rights;
    this.draft = draft;
  }

  static Failure duplicate(RowId row) {
    return new Failure(row.table() + "[" + row.key() + "] exists already");
  }

  /** Fails if a row's known cells break a bound, or a CHECK on a column that was written. */
  static void requireUnbroken(
      Catalog catalog,
      TableModel table,
      Map<String, @Nullable String> cells,
      Collection<String> written) {
    for (String name : written) {
      ColumnModel column = table.column(name);
      ColumnModel.Bounds bounds = column.bounds();
      if (bounds != null
          && column.read(cells.get(name)).datum() instanceof BigDecimal value
          && ((bounds.min() != null && value.compareTo(bounds.min()) < 0)
              || (bounds.max() != null && value.compareTo(bounds.max()) > 0))) {
        throw new Failure(
            Failure.Cause.BLOCKED, table.nameOf(name) + " would be out of its bounds");
      }
    }
    for (TableModel.Check check : table.checks()) {
      if (!Collections.disjoint(check.columns(), written)
          && breaks(catalog, table, check, cells) == Matching.YES) {
        throw new Failure("the row would break the constraint " + check.name());
      }
    }
  }

  private static Matching breaks(
      Catalog catalog,
      TableModel table,
      TableModel.Check check,
      Map<String, @Nullable String> cells) {
    return Optional.ofNullable(check.violation())
        .flatMap(text -> catalog.predicate(table, text))
        .map(violation -> Matching.of(violation, cells))
        .orElse(Matching.MAYBE);
  }

  /**
   * Why the database could refuse a row; empty if it cannot.
   *
   * @param cells those that are beyond doubt after the write
   * @param written the values that the write gives, of which none is in doubt
   * @param key the row's, if it is being updated
   */
  Optional<Lack> objection(
      TableModel table,
      Map<String, @Nullable String> cells,
      Map<ColumnModel, Value> written,
      @Nullable String key) {
    List<ColumnModel> touched = key == null ? table.columns() : List.copyOf(written.keySet());
    List<String> names = touched.stream().map(ColumnModel::name).toList();
    if (table.hazard() == null) {
      requireUnbroken(catalog, table, cells, names);
    }
    Stream<Optional<Lack>> all =
        Stream.of(
                Stream.of(unforeseen(table.name(), table.hazard())),
                touched.stream()
                    .map(
                        column ->
                            unforeseen(table.nameOf(column.name()), hazard(table, column, cells))),
                table.checks().stream()
                    .filter(check -> !Collections.disjoint(check.columns(), names))
                    .map(
                        check ->
                            unforeseen(
                                table.name(),
                                breaks(catalog, table, check, cells) == Matching.NO
                                    ? null
                                    : "its constraint "
                                        + check.name()
                                        + " cannot be checked here")),
                table.uniques().stream()
                    .filter(unique -> !Collections.disjoint(unique, names))
                    .map(unique -> unique(table, unique, cells, written, key)),
                table.foreignKeys().stream()
                    .filter(parent -> !Collections.disjoint(parent.columns(), names))
                    .map(parent -> parent(parent, cells)))
            .flatMap(Function.identity());
    return all.flatMap(Optional::stream).findFirst();
  }

  private static @Nullable String hazard(
      TableModel table, ColumnModel column, Map<String, @Nullable String> cells) {
    if (!cells.containsKey(column.name()) && column.omitted() != ColumnModel.Omitted.CLOCK) {
      return column.omitted() == ColumnModel.Omitted.OTHER
          ? "only the server can work out its default"
          : "it needs a value";
    } else if (column.indexed() && indexedBytes(table, cells) > INDEXED_BYTES) {
      return "the value may be too long for its index";
    }
    return column.hazard();
  }

  private static int indexedBytes(TableModel table, Map<String, @Nullable String> cells) {
    return table.columns().stream()
        .filter(ColumnModel::indexed)
        .map(column -> cells.get(column.name()))
        .filter(Objects::nonNull)
        .mapToInt(cell -> cell.getBytes(StandardCharsets.UTF_8).length)
        .sum();
  }

  private static Optional<Lack> unforeseen(String target, @Nullable String why) {
    return Optional.ofNullable(why)
        .map(
            clause ->
                new Lack(
                    null, target, "the server could refuse a write to " + target + ": " + clause));
  }

  /**
   * A key is free if it has a null, or a new id that the run has not put there yet, or lies in a
   * slot that has no such row.
   */
  private Optional<Lack> unique(
      TableModel table,
      List<String> columns,
      Map<String, @Nullable String> cells,
      Map<ColumnModel, Value> written,
      @Nullable String key) {
    if (columns.stream().anyMatch(name -> cells.containsKey(name) && cells.get(name) == null)) {
      return Optional.empty();
    }
    boolean fresh =
        columns.stream()
            .filter(name -> written.getOrDefault(table.column(name), Value.NULL).fresh())
            .map(
                name ->
                    freshKeys.add(List.of(table.name(), columns, requireNonNull(cells.get(name)))))
            .reduce(Boolean::logicalAnd)
            .orElse(false);
    RowPredicate same =
        RowPredicate.all(
            columns.stream()
                .filter(cells::containsKey)
                .map(
                    name ->
                        Filters.test(
                            table.column(name),
                            RowPredicate.Operator.IN,
                            table.column(name).read(cells.get(name))))
                .toList());
    if (fresh
        || (rights.ownsAll(table, same)
            && draft.rows(View.COMMITTED, table.name(), null, same).keySet().stream()
                .allMatch(other -> other.equals(key)))) {
      return Optional.empty();
    }
    String what = table.name() + " (" + String.join(", ", columns) + ")";
    return Optional.of(
        new Lack(
            Kind.SLOT,
            table.name(),
            "another row could have the same "
                + what
                + ", as neither NEWID nor a slot keeps it free"));
  }

  private Optional<Lack> parent(
      TableModel.ForeignKey reference, Map<String, @Nullable String> cells) {
    if (reference.columns().stream()
        .allMatch(name -> cells.containsKey(name) && cells.get(name) == null)) {
      return Optional.empty();
    }
    TableModel parent = catalog.find(reference.parent()).orElse(null);
    String key =
        parent == null || !reference.toPrimaryKey()
            ? null
            : parent.keyOf(reference.columns(), cells);
    if (parent != null && key != null && rights.exists(parent, new RowId(parent.name(), key))) {
      return Optional.empty();
    }
    String row = reference.parent() + (key == null ? "" : "[" + key + "]");
    return Optional.of(
        new Lack(
            Kind.VALUE_USE,
            row,
            "no reservation keeps the row of " + row + " that its foreign key refers to"));
  }
}
