package io.earmark.device.internal;

import io.earmark.Reservation.Kind;
import io.earmark.device.Device.View;
import io.earmark.internal.program.ColumnModel;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Lack;
import io.earmark.internal.program.Place;
import io.earmark.internal.program.Search;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Value;
import io.earmark.internal.program.World;
import io.earmark.internal.wire.Protocol;
import io.earmark.internal.wire.Protocol.Held;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A device's reservations as a world: the first step of section 4.3 in the paper. It follows a run
 * for as long as the server must go the same way, and notes each statement that is not guaranteed.
 */
final class Proof implements World {

  private final Draft draft;
  private final Guess guess;
  private final Rights rights;
  private final Amounts amounts;
  private final Gaps gaps = new Gaps();
  private final Writes writes;
  private final Set<Integer> passedOver = new HashSet<>();
  private final Map<Integer, String> chosen = new HashMap<>();
  private final Set<Integer> valuesUsed = new HashSet<>();
  private boolean readWhatIsMissing;

  Proof(Catalog catalog, Purse purse, Draft draft) {
    this.draft = draft;
    this.guess = new Guess(catalog, purse, draft);
    this.rights = new Rights(catalog, purse, draft);
    this.amounts = new Amounts(rights);
    this.writes = new Writes(catalog, purse, draft, rights, amounts, gaps);
  }

  @Override
  public TableModel table(String name) {
    return guess.table(name);
  }

  @Override
  public Set<String> reserved(TableModel table) {
    return guess.reserved(table);
  }

  @Override
  public Search.Found find(Search search) {
    Optional<Search.Found> sure = search.doubt() == null ? surely(search) : Optional.empty();
    sure.ifPresent(
        found ->
            found
                .rows()
                .forEach(row -> draft.note(new RowId(search.table().name(), row.key()), true)));
    return sure.orElseGet(
        () ->
            guess
                .find(search, (key, cells) -> row(search, key))
                .doubting(search.doubt() == null ? lack(search) : search.doubt()));
  }

  private Optional<Search.Found> surely(Search search) {
    TableModel table = search.table();
    boolean one = search.purpose() == Search.Purpose.ANY_ONE;
    boolean all =
        (search.key() != null && rights.exists(table, new RowId(table.name(), search.key())))
            || rights.ownsAll(table, search.filter());
    if (!all && !one) {
      return Optional.empty();
    }
    List<Search.Row> candidates =
        draft.rows(View.COMMITTED, table.name(), search.key(), search.filter()).keySet().stream()
            .map(key -> row(search, key))
            .toList();
    for (Search.Row row : one ? candidates : List.<Search.Row>of()) {
      Value passes =
          rights.exists(table, new RowId(table.name(), row.key()))
              ? search.test().apply(row)
              : Value.NULL;
      if (passes.isSure() && passes.isTrue()) {
        chosen.put(search.place().offset(), row.key());
        return Optional.of(new Search.Found(List.of(row), null, null));
      }
    }
    return all ? Optional.of(search.among(candidates)) : Optional.empty();
  }

  private Lack lack(Search search) {
    TableModel table = search.table();
    String key = search.key();
    if (key == null) {
      return search.purpose() == Search.Purpose.ANY_ONE
          ? rights.lack(
              Kind.VALUE_CHANGE,
              table.name(),
              "a row of " + table.name() + " that passes its WHERE")
          : rights.lack(
              Kind.SLOT,
              table.name(),
              "the rows of " + table.name() + " that its WHERE could accept");
    }
    return search.columns().stream()
        .filter(name -> !table.key().columns().contains(name))
        .map(table::column)
        .findFirst()
        .map(
            column ->
                rights.lack(wanted(search, column), table.name(), table.nameOf(column.name(), key)))
        .orElseGet(
            () ->
                rights.lack(
                    search.purpose() == Search.Purpose.WRITE ? Kind.VALUE_CHANGE : Kind.SLOT,
                    table.name(),
                    table.name() + "[" + key + "]"));
  }

  private static Kind wanted(Search search, ColumnModel column) {
    return column.isGoverned()
        ? Kind.ESCROW
        : search.purpose() == Search.Purpose.WRITE ? Kind.VALUE_CHANGE : Kind.VALUE_USE;
  }

  private Search.Row row(Search search, String key) {
    return new Guess.Seen(
        key, column -> cell(search, new RowId(search.table().name(), key), column));
  }

  private Value cell(Search search, RowId row, ColumnModel column) {
    TableModel table = search.table();
    Map<String, @Nullable String> committed = draft.row(View.COMMITTED, row);
    Map<String, @Nullable String> tentative = draft.row(View.TENTATIVE, row);
    Value guessed = Guess.cell(table, row.key(), tentative == null ? committed : tentative, column);
    if (column.isGoverned()) {
      return amounts.read(table, row, column, guessed);
    } else if (table.key().columns().contains(column.name())) {
      return guessed;
    }
    Optional<Held> value =
        rights
            .held(row, column, Kind.VALUE_USE)
            .filter(held -> search.purpose() != Search.Purpose.WRITE);
    if (value.isPresent()) {
      valuesUsed.add(value.get().number());
      return column.read(value.get().value());
    }
    return committed != null
            && committed.containsKey(column.name())
            && rights.owns(table, row, column)
        ? column.read(committed.get(column.name()))
        : guessed.doubting(
            rights.lack(
                wanted(search, column), table.name(), table.nameOf(column.name(), row.key())));
  }

  @Override
  public void insert(Write write, Map<ColumnModel, Value> values) {
    writes.insert(write, values);
  }

  @Override
  public void update(
      Write write, Search search, Search.Found found, List<ColumnModel> columns, List<Edit> edits) {
    writes.update(write, search, found, columns, edits);
  }

  @Override
  public void delete(Write write, Search.Found found) {
    writes.delete(write, found);
  }

  @Override
  public boolean passesOver(Place arm, Value condition) {
    if (!condition.isSure()) {
      passedOver.add(arm.offset());
      gaps.add(Gaps.Step.ALTERNATIVE, arm, condition.doubt());
    }
    return !condition.isSure();
  }

  @Override
  public void follows(Place arm, Value condition) {
    if (!condition.isSure()) {
      gaps.add(Gaps.Step.CONDITION, arm, condition.doubt());
      throw new Failure(Failure.Cause.NOT_GUARANTEED, "its condition is not guaranteed");
    }
  }

  @Override
  public void reads(Place place, Value value) {
    readWhatIsMissing |= value.flaw() != null && value.flaw().kind() == Failure.Cause.NOT_CACHED;
    gaps.add(Gaps.Step.READ, place, value.isBounded() ? null : value.doubt());
  }

  @Override
  public void reports(Place place, Value value) {
    gaps.add(Gaps.Step.REPORT, place, value.doubt());
  }

  Gaps gaps() {
    return gaps;
  }

  /**
   * Whether a run that has reached a COMMIT is a reservation commit. What an alternative lacks need
   * not even be cached.
   */
  boolean holds() {
    return rights.relied && !(readWhatIsMissing && passedOver.isEmpty());
  }

  Protocol.Trail path(boolean same) {
    return new Protocol.Trail(same ? passedOver : Set.of(), chosen, valuesUsed);
  }

  Writes writes() {
    return writes;
  }

  /** Takes from the purse what the run has used. */
  void save(Purse purse, boolean certain) {
    amounts.save(purse);
    writes.save(certain);
  }
}
