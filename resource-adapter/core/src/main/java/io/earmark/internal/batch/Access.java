package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.escrow.Line;
import io.earmark.internal.store.Snapshot;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure that a batch has the items that a request needs.
 *
 * @param state what the batch has
 * @param mayBeOwn whether the asking transaction may itself have written a row, unknown to Earmark
 * @param remedy what it can do if it is waiting on itself; empty if it cannot be
 */
record Access(Snapshot state, boolean mayBeOwn, String remedy) {
  /** For a grant, which is no part of the transaction that may be asking. */
  static Access forGrant(Ledger ledger, Stance stance) {
    return new Access(ledger.state(), false, stance.branch() == null ? "" : "ask before it writes");
  }

  /** For a transaction's request or, with no step, for one that commits by itself. */
  static Access forStep(Ledger ledger, @Nullable Step step) {
    boolean unbound = step != null && step.bound() == null;
    return new Access(
        ledger.state(), unbound, unbound ? "call earmark.bind(connection) first" : "");
  }

  /** Leaves, by an error or for a later batch, unless each line's item can be judged now. */
  void require(List<Line> lines) {
    Line busy = null;
    List<Line> missing = new ArrayList<>();
    for (Line line : lines) {
      ItemId item = line.item();
      Snapshot.Unreadable unreadable = state.unreadable().get(item.column());
      if (unreadable == Snapshot.Unreadable.REMOVED) {
        throw new EarmarkException(
            ErrorCode.UNKNOWN_COLUMN, "Earmark no longer governs " + line.column().name() + ".");
      } else if (unreadable == Snapshot.Unreadable.LOCKED) {
        throw new Postponed(
            "the table of " + line.column().name() + " stayed locked, by DDL or TRUNCATE");
      } else if (!state.cells().containsKey(item)) {
        throw Item.unknown(line.column(), item.key(), mayBeOwn);
      } else if (state.busy().contains(item)) {
        busy = line;
      } else if (!state.items().containsKey(item)) {
        missing.add(line);
      }
    }
    if (!missing.isEmpty()) {
      throw locked(missing.stream().map(Line::item).toList(), missing.get(0).describe());
    }
    if (busy != null) {
      throw locked(List.of(busy.item()), busy.describe());
    }
  }

  /** Leaves for a later batch unless this one has an item's lock. */
  void requireLock(ItemId item, String name) {
    if (!state.items().containsKey(item)) {
      throw locked(List.of(item), name);
    }
  }

  /** A reason for waiting, with a word on transactions that wait on themselves. */
  String explain(String reason) {
    return remedy.isEmpty()
        ? reason
        : reason + ". If that is this transaction, it is waiting on itself: " + remedy;
  }

  private Postponed locked(List<ItemId> items, String name) {
    return new Postponed(
        state.busy().contains(items.get(0)) ? Reply.Obstacle.LOCKED_ITEM : Reply.Obstacle.NEW_ITEMS,
        items,
        explain(name + " stayed locked by a transaction that changed it by SQL and has not ended"));
  }
}
