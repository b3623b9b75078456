package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation;
import io.earmark.device.Device.View;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Place;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Value;
import io.earmark.internal.program.World;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tentative view as a world: the second step of section 4.3 in the paper. */
final class Guess implements World {

  private final Catalog catalog;
  private final Purse purse;
  private final Draft draft;

  Guess(Catalog catalog, Purse purse, Draft draft) {
    this.catalog = catalog;
    this.purse = purse;
    this.draft = draft;
  }

  /** A row whose cells come from a function. */
  record Seen(String key, Function<ColumnModel, Value> cells) implements Search.Row {
    @Override
    public Value get(ColumnModel column) {
      return cells.apply(column);
    }
  }

  @Override
  public TableModel table(String name) {
    return catalog
        .find(name)
        .orElseThrow(
            () ->
                new Failure(
                    Failure.Cause.NOT_CACHED, "this device does not know the table " + name));
  }

  @Override
  public Set<String> reserved(TableModel table) {
    return purse.columns(table.name(), Reservation.Kind.VALUE_USE);
  }

  @Override
  public Search.Found find(Search search) {
    return find(search, (key, cells) -> new Seen(key, column -> read(search, key, cells, column)));
  }

  Search.Found find(
      Search search, BiFunction<String, Map<String, @Nullable String>, Search.Row> rows) {
    TableModel table = search.table();
    List<Search.Row> candidates = new ArrayList<>();
    draft
        .rows(View.TENTATIVE, table.name(), search.key(), search.filter())
        .forEach((key, cells) -> candidates.add(rows.apply(key, cells)));
    Search.Found found = search.among(candidates);
    found.rows().forEach(row -> draft.note(new RowId(table.name(), row.key()), true));
    boolean enough =
        search.key() == null
            ? search.purpose() == Search.Purpose.ANY_ONE && !found.rows().isEmpty()
            : !candidates.isEmpty();
    if (enough || draft.isComplete(table, search.filter())) {
      return found;
    } else if (search.key() != null) {
      draft.note(new RowId(table.name(), search.key()), false);
    }
    String missing =
        search.key() == null
            ? "the cache may lack rows of " + table.name()
            : table.name() + "[" + search.key() + "] is not cached";
    return new Search.Found(
        found.rows(), found.doubt(), new Failure(Failure.Cause.NOT_CACHED, missing));
  }

  private Value read(
      Search search, String key, Map<String, @Nullable String> cells, ColumnModel column) {
    return purse.on(new RowId(search.table().name(), key)).stream()
        .filter(
            held ->
                held.kind() == Reservation.Kind.VALUE_USE
                    && column.name().equals(held.column())
                    && !column.isGoverned()
                    && search.purpose() != Search.Purpose.WRITE)
        .findAny()
        .map(held -> column.read(held.value()))
        .orElseGet(() -> cell(search.table(), key, cells, column));
  }

  static Value cell(
      TableModel table,
      String key,
      @Nullable Map<String, @Nullable String> cells,
      ColumnModel column) {
    String name = table.nameOf(column.name(), key);
    if (cells == null || !cells.containsKey(column.name())) {
      return Value.flawed(new Failure(Failure.Cause.NOT_CACHED, name + " is not cached"), null);
    }
    Value value = column.read(cells.get(column.name()));
    return column.isGoverned() && value.datum() instanceof BigDecimal number
        ? Value.governed(column, name, number, null, null, null)
        : value;
  }

  @Override
  public void reads(Place place, Value value) {
    if (value.flaw() != null && value.flaw().kind() == Failure.Cause.NOT_CACHED) {
      throw value.flaw();
    }
  }

  @Override
  public void insert(Write write, Map<ColumnModel, Value> values) {
    TableModel table = write.table();
    Map<String, @Nullable String> cells = Images.inserted(table, values, value -> true);
    Constraints.requireUnbroken(catalog, table, cells, cells.keySet());
    String key = table.keyOf(cells);
    if (key != null) {
      RowId id = new RowId(table.name(), key);
      if (draft.row(View.TENTATIVE, id) != null) {
        throw Constraints.duplicate(id);
      }
      draft.change(View.TENTATIVE, id, was -> cells);
    }
  }

  @Override
  public void update(
      Write write, Search search, Search.Found found, List<ColumnModel> columns, List<Edit> edits) {
    for (Edit edit : edits) {
      Map<String, @Nullable String> cells =
          Images.edited(draft.row(View.TENTATIVE, id(write, edit.row())), edit, value -> true);
      Constraints.requireUnbroken(
          catalog,
          write.table(),
          requireNonNull(cells),
          columns.stream().map(ColumnModel::name).toList());
    }
    edits.forEach(
        edit ->
            draft.change(
                View.TENTATIVE,
                id(write, edit.row()),
                was -> Images.edited(was, edit, value -> true)));
  }

  @Override
  public void delete(Write write, Search.Found found) {
    found.rows().forEach(row -> draft.change(View.TENTATIVE, id(write, row), was -> null));
  }

  static RowId id(Write write, Search.Row row) {
    return new RowId(write.table().name(), row.key());
  }
}
