package io.earmark.device.internal;

import static java.util.Objects.requireNonNull;

import io.earmark.Reservation.Kind;
import io.earmark.device.Device.View;
import io.earmark.internal.predicate.Matching;
import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Lack;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.wire.Protocol.Held;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a device's reservations let one run be sure of. */
final class Rights {

  private final Catalog catalog;
  private final Purse purse;
  private final Draft draft;
  private final Map<RowId, List<Held>> cells = new HashMap<>();
  private final Map<List<Object>, List<RowPredicate>> slots = new HashMap<>();
  private final Map<String, List<Purse.Doubt>> doubts = new HashMap<>();

  /** The rows that the run has inserted beyond doubt. Nobody else sees them before it commits. */
  final Set<RowId> inserted = new HashSet<>();

  /** Whether any reservation has had a part. */
  boolean relied;

  Rights(Catalog catalog, Purse purse, Draft draft) {
    this.catalog = catalog;
    this.purse = purse;
    this.draft = draft;
  }

  /** The reservations of a row's cells, whatever is in doubt. */
  List<Held> on(RowId row) {
    return cells.computeIfAbsent(row, purse::on);
  }

  /** One that can be relied on. */
  Optional<Held> held(RowId row, ColumnModel column, Kind kind) {
    return on(row).stream()
        .filter(
            held ->
                held.kind() == kind
                    && column.name().equals(held.column())
                    && !isInDoubt(row.table()))
        .findAny();
  }

  /** Whether the guards keep a row there. An escrow reservation that is used up keeps nothing. */
  boolean exists(TableModel table, RowId row) {
    boolean kept =
        !isInDoubt(row.table())
            && on(row).stream()
                .anyMatch(
                    held -> held.kind() != Kind.ESCROW || held.take().add(held.add()).signum() > 0);
    return draft.row(View.COMMITTED, row) != null
        && (inserted.contains(row) || rely(kept) || isInSlot(table, row));
  }

  /** Whether nobody else can write a row, and the device knows how it stands. */
  boolean owns(TableModel table, RowId row) {
    return inserted.contains(row) || isInSlot(table, row);
  }

  private boolean isInSlot(TableModel table, RowId row) {
    Map<String, @Nullable String> image =
        slots(table, Kind.SLOT).isEmpty() ? null : draft.row(View.COMMITTED, row);
    return image != null && !isInDoubt(row) && covers(table, Kind.SLOT, image);
  }

  /** Likewise for one cell. */
  boolean owns(TableModel table, RowId row, ColumnModel column) {
    return owns(table, row)
        || rely(held(row, column, Kind.VALUE_CHANGE).isPresent() && !isInDoubt(row));
  }

  /** Whether it knows every row that could match. */
  boolean ownsAll(TableModel table, RowPredicate filter) {
    return rely(
        !slots(table, Kind.SLOT).isEmpty()
            && Overlap.implies(filter, RowPredicate.any(slots(table, Kind.SLOT)))
            && doubts(table.name()).stream()
                .allMatch(doubt -> Matching.of(filter, doubt.cells()) == Matching.NO));
  }

  /** Whether a row with these cells lies in a slot of this kind, whatever its others are. */
  boolean covers(TableModel table, Kind kind, Map<String, @Nullable String> image) {
    return rely(
        slots(table, kind).stream().anyMatch(slot -> Matching.of(slot, image) == Matching.YES));
  }

  /**
   * Whether such a row could lie in one of the lease's slots, those that give no guarantee
   * included.
   */
  boolean mayMeetSlot(TableModel table, Map<String, @Nullable String> image) {
    return purse.slots(table.name()).stream()
        .filter(held -> held.kind() == Kind.SLOT)
        .anyMatch(
            held ->
                catalog
                    .predicate(table, requireNonNull(held.predicate()))
                    .map(slot -> Matching.of(slot, image) != Matching.NO)
                    .orElse(true));
  }

  /**
   * The slots that give guarantees. Rows can enter and leave one that tests a column which has
   * claims of its own. And where a take runs a trigger or changes a generated column, it does so at
   * a time that the device cannot know.
   */
  private List<RowPredicate> slots(TableModel table, Kind kind) {
    return slots.computeIfAbsent(
        List.of(table.name(), kind),
        unused -> {
          List<RowPredicate> all =
              purse.slots(table.name()).stream()
                  .filter(held -> held.kind() == kind)
                  .flatMap(
                      held -> catalog.predicate(table, requireNonNull(held.predicate())).stream())
                  .toList();
          Set<String> moving =
              table.columns().stream()
                  .filter(ColumnModel::isGoverned)
                  .map(ColumnModel::name)
                  .collect(Collectors.toCollection(HashSet::new));
          if (all.isEmpty() || (table.spreads() && !moving.isEmpty())) {
            return List.of();
          }
          moving.addAll(purse.columns(table.name(), Kind.VALUE_CHANGE));
          moving.addAll(purse.columns(table.name(), Kind.SHARED_VALUE_CHANGE));
          return all.stream().filter(slot -> Collections.disjoint(slot.columns(), moving)).toList();
        });
  }

  boolean isInDoubt(String table) {
    return doubts(table).stream().anyMatch(doubt -> doubt.key() == null);
  }

  boolean isInDoubt(RowId row) {
    return doubts(row.table()).stream()
        .anyMatch(doubt -> doubt.key() == null || doubt.key().equals(row.key()));
  }

  /** Why a reservation that is wanted gives nothing. */
  Lack lack(Kind kind, String table, String target) {
    return doubts(table).isEmpty()
        ? Lack.of(kind, target)
        : new Lack(
            kind,
            target,
            Lack.of(kind, target).clause() + ", or a queued transaction has left it in doubt");
  }

  /** The rest of the run cannot rely on this. */
  void doubt(Purse.Doubt doubt) {
    doubts(doubt.table()).add(doubt);
    inserted.removeIf(
        row ->
            row.table().equals(doubt.table())
                && (doubt.key() == null || doubt.key().equals(row.key())));
  }

  private List<Purse.Doubt> doubts(String table) {
    return doubts.computeIfAbsent(table, unused -> new ArrayList<>(purse.doubts(table)));
  }

  private boolean rely(boolean holds) {
    relied |= holds;
    return holds;
  }
}
