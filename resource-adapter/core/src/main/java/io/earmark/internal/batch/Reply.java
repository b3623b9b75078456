package io.earmark.internal.batch;

import io.earmark.EarmarkException;
import io.earmark.internal.escrow.ItemId;
import java.util.List;

/**
 * What a batch says to a command. Nobody hears it until the batch has committed.
 *
 * @param <R> the command's result
 */
public sealed interface Reply<R> {

  /**
   * Decided.
   *
   * @param result the decision
   */
  record Done<R>(R result) implements Reply<R> {}

  /**
   * It cannot be carried out.
   *
   * @param error why
   */
  record Failed<R>(EarmarkException error) implements Reply<R> {}

  /**
   * Not in this batch.
   *
   * @param obstacle what is in the way
   * @param items the items concerned, if the obstacle is about items
   * @param reason what to tell the caller if that is still so at its deadline
   */
  record Later<R>(Obstacle obstacle, List<ItemId> items, String reason) implements Reply<R> {}

  /** What keeps a command from being decided. */
  enum Obstacle {
    /** Someone else has locked an item. */
    LOCKED_ITEM,
    /** Items must be created first, which can wait and so is not done in a batch. */
    NEW_ITEMS,
    /** Its role needs to know the claims on some items, which the next batch should read. */
    CONTESTED,
    /** It has waited for a table's writers, who need a rest from being held up. */
    LOCKED_TABLE,
    /** An older transaction has a lock, which it waits for as long as its own time allows. */
    QUEUED,
    /** Something that only time will change. */
    OTHER
  }
}
