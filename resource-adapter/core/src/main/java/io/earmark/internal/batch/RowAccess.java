package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.KeyNeed;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.LockRules;
import io.earmark.internal.multiversion.Party;
import io.earmark.internal.multiversion.Write;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.store.Snapshot;
import io.earmark.internal.store.Versions;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Locks a multiversion row and reads it, or writes it.
 *
 * @param seat whose request it is
 * @param row the row
 * @param name how messages print it
 * @param toWrite whether it takes the write lock
 * @param write what to write, once that has been checked
 * @param after for an update or delete, the step in which the row was read
 */
public record RowAccess(
    Seat seat, ItemId row, String name, boolean toWrite, @Nullable Write write, int after)
    implements Command<RowAccess.Result> {
  /**
   * What the transaction sees of the row afterwards.
   *
   * @param reader the transaction
   * @param step the number of this step
   * @param terminated what the table holds
   * @param versions what has been written since, oldest first
   * @param fault why the write was not made
   */
  public record Result(
      UUID reader,
      int step,
      @Nullable Map<String, @Nullable String> terminated,
      List<Lock> versions,
      @Nullable String fault) {
    /** The row; null if there is none. */
    public @Nullable Map<String, @Nullable String> image() {
      return versions.isEmpty() ? terminated : versions.get(versions.size() - 1).image();
    }
  }

  /**
   * The most steps of one transaction. A read is one, an update or delete two. Its termination is
   * one statement, which must end.
   */
  private static final int MAX_STEPS = 5_000;

  private List<KeyNeed> needs() {
    return write == null ? List.of() : write.needs();
  }

  @Override
  public Set<ItemId> items() {
    return Stream.concat(Stream.of(row), needs().stream().map(KeyNeed::item))
        .collect(Collectors.toSet());
  }

  @Override
  public Duration longestWait() {
    return seat.patience();
  }

  @Override
  public void want(Wanted wanted) {
    seat.want(wanted);
    wanted.items().addAll(items());
    wanted.inquiry().versions().items().addAll(items());
    needs().stream()
        .filter(need -> need.kind() != KeyNeed.Kind.UNREFER)
        .forEach(wanted.inquiry().versions().probes()::add);
  }

  @Override
  public Result judge(Ledger ledger, Patience patience) {
    Owner owner = seat.owner(ledger);
    Party me = seat.party(ledger, owner);
    if (me.steps() >= MAX_STEPS) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction takes at most " + MAX_STEPS + " multiversion steps.");
    } else if (write != null && write.op() != Lock.Op.INSERT && me.steps() != after) {
      throw new EarmarkException(
          ErrorCode.BUSY, "Two requests are using transaction " + me.id() + " at once.");
    }
    Versions.Found found = ledger.state().around().versions();
    boolean twoVersions = requireReadable(ledger);
    LockTable table = new LockTable(ledger, seat, me);
    LockRules rules = table.on(row, List.of());
    List<Optional<LockRules.Denial>> rulings =
        new ArrayList<>(List.of(toWrite ? rules.write(twoVersions) : rules.read()));
    needs().forEach(need -> rulings.add(need.denial(table.on(need.item(), List.of()))));
    table.require(rulings, name);

    Party next = me.stepped();
    List<Lock> locks = new ArrayList<>();
    String fault = write == null ? null : write(write, table, next, locks);
    if (fault != null) {
      // It has learnt something of each, so each must stay as it is.
      locks.clear();
      items().forEach(item -> locks.add(Lock.bare(next, item, false)));
    } else if (write == null && !rules.holds(toWrite)) {
      locks.add(Lock.bare(next, row, toWrite));
    }
    locks.forEach(table::add);
    seat.record(ledger, owner, next);
    return new Result(
        me.id(), next.steps(), found.images().get(row), table.on(row, List.of()).versions(), fault);
  }

  /** Makes the write's locks, and says what it would break, if anything. */
  private @Nullable String write(Write checked, LockTable table, Party next, List<Lock> locks) {
    Versions.Found found = table.ledger().state().around().versions();
    if (checked.op() == Lock.Op.INSERT
        && table.on(row, List.of()).exists(found.images().containsKey(row))) {
      return "there is a row with that key already";
    }
    locks.add(new Lock(next, row, next.steps(), true, checked.op(), checked.image(), 0));
    for (KeyNeed need : checked.needs()) {
      Long count = need.kind() == KeyNeed.Kind.UNREFER ? Long.valueOf(0) : found.counts().get(need);
      if (count == null) {
        throw new Postponed(
            "the rows of " + need.name() + " stayed locked by a transaction that has not ended");
      }
      if (need.kind() == KeyNeed.Kind.TAKE && locks.contains(need.lock(next))) {
        // Two indexes on the same columns.
        continue;
      }
      Optional<String> fault = need.fault(table.on(need.item(), locks), count);
      if (fault.isPresent()) {
        return fault.get();
      }
      locks.add(need.lock(next));
    }
    return null;
  }

  /** Whether its table keeps only two versions, if the batch has all that it needs. */
  private boolean requireReadable(Ledger ledger) {
    Snapshot state = ledger.state();
    if (state.unreadable().get(row.column()) == Snapshot.Unreadable.REMOVED) {
      throw new EarmarkException(
          ErrorCode.UNKNOWN_TABLE, "The table of " + name + " is no longer multiversion.");
    }
    Boolean twoVersions = state.around().versions().twoVersions().get(-row.column());
    if (twoVersions == null) {
      throw new Postponed("the table of " + name + " stayed locked, by DDL or TRUNCATE");
    }
    List<ItemId> missing =
        items().stream()
            .filter(item -> !state.items().containsKey(item) && !state.busy().contains(item))
            .toList();
    if (!missing.isEmpty()) {
      throw new Postponed(Reply.Obstacle.NEW_ITEMS, missing, lockedBySql());
    }
    List<ItemId> busy = items().stream().filter(state.busy()::contains).limit(1).toList();
    if (!busy.isEmpty()) {
      throw new Postponed(Reply.Obstacle.LOCKED_ITEM, busy, lockedBySql());
    }
    return twoVersions;
  }

  private String lockedBySql() {
    return name
        + ", or a key of it, stayed locked by a transaction that wrote it by SQL and has not ended."
        + " If that is this transaction, it is waiting on itself: write the row through Earmark";
  }
}
