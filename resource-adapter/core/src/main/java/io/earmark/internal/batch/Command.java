package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Wanted;
import java.time.Duration;
import java.util.Set;

/**
 * Something to decide in a batch.
 *
 * @param <R> its result
 */
public sealed interface Command<R>
    permits Apply,
        RowAccess,
        Enrol,
        Pin,
        Amend,
        End,
        CatchUp,
        Settle,
        Reserve,
        HandOver,
        Prolong,
        Close,
        Withdraw {
  /** Adds what it needs to what the batch will load. */
  void want(Wanted wanted);

  /**
   * Works out its result. It may leave by {@link Postponed} or an {@link EarmarkException}, but
   * only before it has granted anything.
   */
  R judge(Ledger ledger, Patience patience);

  /** Decides it. */
  default Reply<R> decide(Ledger ledger, Patience patience) {
    try {
      return new Reply.Done<>(judge(ledger, patience));
    } catch (Postponed e) {
      return e.reply();
    } catch (EarmarkException e) {
      return new Reply.Failed<>(e);
    }
  }

  /** The items that it would lock. */
  default Set<ItemId> items() {
    return Set.of();
  }

  /** Whether it frees claims, and so goes before the commands that make them. */
  default boolean goesFirst() {
    return false;
  }

  /** Whether it may wait for a table or run the user's triggers, and so needs a batch to itself. */
  default boolean solitary() {
    return false;
  }

  /**
   * Whether it can do without the due claims on its items, unless those turn out to be in its way.
   */
  default boolean mayLeaveDue() {
    return false;
  }

  /** How long it may wait once it has met others' claims or locks. */
  default Duration longestWait() {
    return Duration.ZERO;
  }
}
