package io.earmark.internal.store;

import io.earmark.ReservationId;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;

/** What a batch writes, all in one transaction. Its ledger fills the collections. */
public final class Changes {

  /** Owners to insert or update. */
  public final Map<UUID, Owner> owners = new HashMap<>();

  /** Owners to delete. They have no claims left. */
  public final Set<UUID> droppedOwners = new HashSet<>();

  /** Owners that have just ended with claims on busy items, which are due from now on. */
  public final Set<UUID> leftBehind = new HashSet<>();

  /** Owners whose request ids are now done. */
  public final Set<UUID> idsKept = new HashSet<>();

  /** Owners whose request ids are free again. */
  public final Set<UUID> idsFreed = new HashSet<>();

  /** Single request ids that are free again. */
  public final Set<String> idsDropped = new HashSet<>();

  /** Open request ids with new results. */
  public final List<RequestRecord> idsNoted = new ArrayList<>();

  /** Locked items whose state of pins has changed. */
  public final Map<ItemId, PinState> pins = new TreeMap<>();

  /** Owners whose claims are due at another time from now on. */
  public final Map<UUID, Instant> rescheduled = new HashMap<>();

  /** Quotas and leases to insert or update. */
  public final Map<UUID, PromiseRecord> promises = new HashMap<>();

  /** Quotas and leases that have lapsed for good, although their end is yet to be recorded. */
  public final Set<UUID> condemned = new HashSet<>();

  /** Reservations of cells and rows to insert, with their temporary values. */
  public final List<Placement> placements = new ArrayList<>();

  /** Such reservations to mark as cancelled. */
  public final Set<ReservationId> cancelled = new HashSet<>();

  /**
   * Leases whose ended reservations should be cleared away, and their temporary values undone. True
   * if the lease itself has ended.
   */
  public final Map<UUID, Boolean> clearances = new HashMap<>();

  /** Events for the outbox. */
  public final List<Notice> notices = new ArrayList<>();

  /** Claims to insert or update. */
  public final Map<Claim.Id, Claim> claims = new HashMap<>();

  /** Claims to delete. */
  public final Set<Claim.Id> droppedClaims = new HashSet<>();

  /** Items to update. Sorted, because a first claim also locks the item's column. */
  public final Map<ItemId, ItemState> items = new TreeMap<>();

  /** Changes that have just been added to their items' {@code pending}. */
  public final List<Version> versions = new ArrayList<>();

  /** Request ids to insert. One that exists fails the batch. */
  public final List<RequestRecord> requests = new ArrayList<>();

  /** Items whose pending changes should go into the users' rows, if those are free. */
  public final List<ItemId> terminations = new ArrayList<>();

  /** Multiversion transactions and their locks. */
  public final Versions.Changed versioned = new Versions.Changed();

  private boolean durable;
  private boolean putOff;
  private int owed;

  /** Notes that the batch makes a promise, so that it must be flushed before anyone is told. */
  public void requireFlush() {
    durable = true;
  }

  /** Whether the batch must be flushed. */
  public boolean durable() {
    return durable;
  }

  /** Leaves the clearances, which can run the user's triggers, to the sweeper. */
  public void putOffClearances() {
    putOff |= !clearances.isEmpty();
    clearances.clear();
  }

  /** Notes that it has come across work for the sweeper. */
  public void leaveWork() {
    putOff = true;
  }

  /** Whether it leaves claims or versions that only a later batch can finish. */
  public boolean leavesWork() {
    return putOff || !leftBehind.isEmpty() || terminations.size() < owed;
  }

  /** Counts an item whose termination is due, whether or not this batch tries it. */
  public void countOwed() {
    owed++;
  }

  /** Whether there is nothing to write. */
  public boolean isEmpty() {
    return owners.isEmpty()
        && droppedOwners.isEmpty()
        && items.isEmpty()
        && pins.isEmpty()
        && versioned.isEmpty()
        && requests.isEmpty()
        && promises.isEmpty()
        && clearances.isEmpty()
        && terminations.isEmpty();
  }
}
