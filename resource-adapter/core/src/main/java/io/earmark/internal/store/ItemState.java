package io.earmark.internal.store;

import io.earmark.internal.escrow.Sums;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The stored record of an item.
 *
 * @param sums what is promised on it
 * @param retryAt when to try its termination again, if an earlier batch left it owed
 */
public record ItemState(Sums sums, @Nullable Instant retryAt) {

  /** The same item with other sums. */
  public ItemState with(Sums next) {
    return new ItemState(next, retryAt);
  }
}
