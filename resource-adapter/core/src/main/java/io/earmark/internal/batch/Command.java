package io.earmark.internal.batch;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.store.Wanted;
import java.util.Set;

/**
 * Something to decide in a batch.
 *
 * @param <R> its result
 */
public sealed interface Command<R> permits Apply, End, CatchUp {

  /** Adds what it needs to what the batch will load. */
  void want(Wanted wanted);

  /** Decides it, changing the ledger only if the reply is {@link Reply.Done}. */
  Reply<R> decide(Ledger ledger, Patience patience);

  /** The items that it would lock. */
  Set<ItemId> items();

  /** Whether it frees claims, and so goes before the commands that make them. */
  default boolean goesFirst() {
    return false;
  }
}
