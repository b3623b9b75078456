package io.earmark.internal.store;

import io.earmark.internal.escrow.ItemId;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.UUID;

/**
 * One page of the sweeper's work.
 *
 * @param items items with claims to settle or versions to terminate
 * @param promises quotas and leases to expire, or whose ended reservations to clear away
 * @param versions whether a multiversion transaction may be ready to terminate, or has lost its
 *     owner
 * @param next where the next page starts; the beginning again after the last
 */
public record Due(Set<ItemId> items, Set<UUID> promises, boolean versions, Place next) {
  /**
   * A place in the work. Owners are taken in windows, and the items of a window in pages.
   *
   * @param due the due time of the owner before the window
   * @param owner its id
   * @param item the item before the page
   */
  public record Place(Instant due, UUID owner, ItemId item) {
    /** Before everything. */
    public static final Place START = new Place(Instant.EPOCH, new UUID(0, 0), new ItemId(0, ""));
  }

  /** How long the sweeper leaves a branch that has committed by a mark to that branch's server. */
  public static final Duration GRACE = Duration.ofMillis(200);
}
