package io.earmark.internal.store;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The stored record of a hold.
 *
 * @param id whose it is, and on what
 * @param hold what it claims
 * @param requestId the id of the latest request with one that changed it, for the history
 * @param due when its item should next look at it: its owner's deadline
 */
public record Claim(Id id, Hold hold, @Nullable String requestId, Instant due) {

  /** Whether a guard, or its owner's end, has marked it as no longer counting. */
  public boolean marked() {
    return due.equals(Instant.EPOCH);
  }

  /**
   * An owner has at most one hold on an item.
   *
   * @param owner whose it is
   * @param item what it is on
   */
  public record Id(UUID owner, ItemId item) {}
}
