package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation.Kind;
import io.earmark.device.Device.View;
import io.earmark.device.internal.Purse.Doubt;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Lack;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Value;
import io.earmark.internal.program.World;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The writes of a run that may be guaranteed: whether each is, and what it leaves in doubt.
 *
 * <p>A run that is not certain may fail on the server, so the reserved rows that it wrote can be
 * either way. A write whose rows are not known can have changed any that the lease has in its
 * table.
 */
final class Writes {

  private final Purse purse;
  private final Draft draft;
  private final Rights rights;
  private final Amounts amounts;
  private final Gaps gaps;
  private final Constraints constraints;
  private final List<Doubt> doubts = new ArrayList<>();
  private final List<Doubt> renewed = new ArrayList<>();
  private boolean reserved;
  private boolean spread;
  private boolean diverts;

  Writes(Catalog catalog, Purse purse, Draft draft, Rights rights, Amounts amounts, Gaps gaps) {
    this.purse = purse;
    this.draft = draft;
    this.rights = rights;
    this.amounts = amounts;
    this.gaps = gaps;
    this.constraints = new Constraints(catalog, rights, draft);
  }

  void insert(World.Write write, Map<ColumnModel, Value> values) {
    TableModel table = write.table();
    Map<String, @Nullable String> sure = Images.inserted(table, values, Value::isSure);
    String key = table.keyOf(sure);
    if (key != null && rights.exists(table, new RowId(table.name(), key))) {
      throw Constraints.duplicate(new RowId(table.name(), key));
    }
    boolean allowed =
        rights.covers(table, Kind.SLOT, sure) || rights.covers(table, Kind.SHARED_SLOT, sure);
    Lack lack =
        doubtIn(values)
            .or(
                () ->
                    allowed
                        ? Optional.empty()
                        : Optional.of(Lack.of(Kind.SHARED_SLOT, table.name())))
            .or(() -> constraints.objection(table, sure, values, null))
            .orElse(null);
    note(write, lack);
    if (rights.mayMeetSlot(table, sure)) {
      wroteReserved(
          lack != null,
          key == null
              ? Doubt.whole(table.name())
              : new Doubt(table.name(), key, exact(table, sure)));
    }
    if (key != null) {
      RowId row = new RowId(table.name(), key);
      draft.change(View.COMMITTED, row, was -> sure);
      if (lack == null) {
        rights.inserted.add(row);
      }
    }
    spreadFrom(table);
  }

  void update(
      World.Write write,
      Search search,
      Search.Found found,
      List<ColumnModel> columns,
      List<World.Edit> edits) {
    TableModel table = write.table();
    Lack astray = found.doubt();
    if (astray == null) {
      boolean swaps =
          edits.size() > 1
              && table.uniques().stream()
                  .flatMap(List::stream)
                  .anyMatch(name -> columns.contains(table.column(name)));
      note(
          write,
          swaps
              ? new Lack(
                  null,
                  table.name(),
                  "it changes a unique key in several rows, whose order could matter")
              : null);
      edits.forEach(edit -> update(write, edit));
    } else {
      note(write, astray);
      String key = search.doubt() == null ? search.key() : null;
      for (ColumnModel column : columns) {
        if (column.isGoverned()) {
          blur(table, column, key == null ? null : new RowId(table.name(), key));
        } else if (rights.mayMeetSlot(table, Map.of())
            || purse.columns(table.name(), Kind.VALUE_CHANGE).contains(column.name())) {
          wroteReserved(true, Doubt.whole(table.name()));
        }
      }
      rights.inserted.removeIf(row -> row.table().equals(table.name()));
      edits.forEach(
          edit ->
              draft.change(
                  View.TENTATIVE,
                  Guess.id(write, edit.row()),
                  was -> Images.edited(was, edit, value -> true)));
    }
    if (!columns.stream().allMatch(ColumnModel::isGoverned)) {
      spreadFrom(table);
    }
  }

  private void update(World.Write write, World.Edit edit) {
    TableModel table = write.table();
    RowId row = Guess.id(write, edit.row());
    Map<ColumnModel, Value> plain = new LinkedHashMap<>(edit.values());
    for (ColumnModel column :
        edit.values().keySet().stream().filter(ColumnModel::isGoverned).toList()) {
      Value delta = requireNonNull(plain.remove(column));
      if (delta.isSure() && delta.datum() instanceof BigDecimal amount) {
        note(write, amounts.change(table, row, column, amount));
      } else {
        note(
            write,
            Objects.requireNonNullElse(
                delta.doubt(), Lack.of(Kind.ESCROW, table.nameOf(column.name(), row.key()))));
        blur(table, column, row);
      }
    }
    if (!plain.isEmpty()) {
      rewrite(write, row, new World.Edit(edit.row(), plain));
    }
    draft.change(View.COMMITTED, row, was -> Images.edited(was, edit, Value::isSure));
  }

  private void rewrite(World.Write write, RowId row, World.Edit edit) {
    TableModel table = write.table();
    Map<String, @Nullable String> before = sureCells(table, row);
    Map<String, @Nullable String> after =
        requireNonNull(Images.edited(before, edit, Value::isSure));
    boolean inSlot = rights.mayMeetSlot(table, before) || rights.mayMeetSlot(table, after);
    // A row that enters a slot would bring cells that the device only guesses.
    boolean stays =
        (rights.owns(table, row) || !inSlot)
            && isWithinSlots(table, before)
            && isWithinSlots(table, after);
    Lack lack =
        doubtIn(edit.values())
            .or(
                () ->
                    edit.values().keySet().stream()
                        .filter(column -> !stays && !mayChange(row, column))
                        .findFirst()
                        .map(
                            column ->
                                rights.lack(
                                    Kind.VALUE_CHANGE,
                                    table.name(),
                                    table.nameOf(column.name(), row.key()))))
            .or(() -> constraints.objection(table, after, edit.values(), row.key()))
            .orElse(null);
    note(write, lack);
    if (rights.isInDoubt(row)) {
      // The ways that it could be were noted without this write.
      Doubt anyWay = new Doubt(table.name(), row.key(), exact(table, after));
      renewed.add(anyWay);
      rights.doubt(anyWay);
    }
    Doubt was = new Doubt(table.name(), row.key(), before);
    if (inSlot
        || edit.values().keySet().stream()
            .anyMatch(
                column ->
                    rights.on(row).stream()
                        .anyMatch(
                            held ->
                                held.kind() == Kind.VALUE_CHANGE
                                    && column.name().equals(held.column())))) {
      wroteReserved(lack != null, was);
      wroteReserved(lack != null, new Doubt(table.name(), row.key(), exact(table, after)));
    } else if (lack != null) {
      rights.inserted.remove(row);
    }
  }

  private boolean isWithinSlots(TableModel table, Map<String, @Nullable String> cells) {
    return rights.covers(table, Kind.SLOT, cells) || rights.covers(table, Kind.SHARED_SLOT, cells);
  }

  private boolean mayChange(RowId row, ColumnModel column) {
    return rights
        .held(row, column, Kind.VALUE_CHANGE)
        .or(() -> rights.held(row, column, Kind.SHARED_VALUE_CHANGE))
        .isPresent();
  }

  /**
   * A value-use reservation goes with every other, and keeps its row. So no delete is guaranteed.
   */
  void delete(World.Write write, Search.Found found) {
    TableModel table = write.table();
    if (found.doubt() != null) {
      note(write, found.doubt());
      if (purse.tables().contains(table.name())) {
        wroteReserved(true, Doubt.whole(table.name()));
      }
      rights.inserted.removeIf(row -> row.table().equals(table.name()));
    }
    for (Search.Row gone : found.rows()) {
      RowId row = Guess.id(write, gone);
      if (found.doubt() == null) {
        note(
            write,
            new Lack(
                null,
                table.name(),
                "another lease's value-use reservation, or a foreign key, could keep the row"));
        wroteReserved(
            true,
            rights.on(row).isEmpty()
                ? new Doubt(table.name(), row.key(), sureCells(table, row))
                : Doubt.whole(table.name()));
      }
      draft.change(found.doubt() == null ? View.COMMITTED : View.TENTATIVE, row, was -> null);
    }
    spreadFrom(table);
  }

  private Map<String, @Nullable String> sureCells(TableModel table, RowId row) {
    Map<String, @Nullable String> cells =
        new HashMap<>(requireNonNull(draft.row(View.COMMITTED, row)));
    boolean whole = rights.owns(table, row);
    cells
        .keySet()
        .removeIf(
            name ->
                !table.key().columns().contains(name)
                    && table
                        .find(name)
                        .filter(
                            column ->
                                !column.isGoverned() && (whole || rights.owns(table, row, column)))
                        .isEmpty());
    return cells;
  }

  /** Without the cells that the database may alter. */
  private static Map<String, @Nullable String> exact(
      TableModel table, Map<String, @Nullable String> cells) {
    Map<String, @Nullable String> exact = new HashMap<>(cells);
    exact.keySet().removeIf(name -> table.column(name).hazard() != null);
    return exact;
  }

  /** A value that a device has not cached is always in doubt. */
  private static Optional<Lack> doubtIn(Map<ColumnModel, Value> values) {
    return values.values().stream().map(Value::doubt).filter(Objects::nonNull).findFirst();
  }

  private void blur(TableModel table, ColumnModel column, @Nullable RowId row) {
    amounts.blur(table, column, row);
    if (row == null && purse.columns(table.name(), Kind.ESCROW).contains(column.name())) {
      doubts.add(Doubt.whole(table.name()));
    }
  }

  private void note(World.Write write, @Nullable Lack lack) {
    gaps.add(Gaps.Step.WRITE, write.place(), lack);
    diverts |= lack != null && write.trapped();
  }

  private void wroteReserved(boolean inDoubtNow, Doubt doubt) {
    reserved = true;
    doubts.add(doubt);
    if (inDoubtNow) {
      rights.doubt(doubt);
    }
    doubtAllIfSpread();
  }

  private void spreadFrom(TableModel table) {
    spread |= table.spreads();
    doubtAllIfSpread();
  }

  /** The triggers of a connection that speaks for the lease can write all that the lease has. */
  private void doubtAllIfSpread() {
    if (spread && reserved && !gaps.isCertain()) {
      for (String table : purse.tables()) {
        if (!rights.isInDoubt(table)) {
          doubts.add(Doubt.whole(table));
          rights.doubt(Doubt.whole(table));
        }
      }
    }
  }

  /** Whether the server's run needs the right to the lease's cells and slots. */
  boolean needsLease() {
    return reserved;
  }

  /** Whether the server could end up in an exception handler, which the device has not run. */
  boolean mayDivert() {
    return diverts;
  }

  void save(boolean certain) {
    renewed.forEach(purse::doubt);
    if (!certain) {
      doubts.forEach(purse::doubt);
    }
  }
}
