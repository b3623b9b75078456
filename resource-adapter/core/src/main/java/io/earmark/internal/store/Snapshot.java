package io.earmark.internal.store;

import io.earmark.internal.escrow.Cell;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.owner.Owner;
import io.earmark.internal.owner.PromiseRecord;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/**
 * What a batch found. The store fills the collections.
 *
 * @param now the database's clock
 * @param items the items that the batch has locked
 * @param busy items that someone else has locked; one that is in neither does not exist yet
 * @param behind items with more due claims than were read
 * @param unsettled items with due claims, if none were to be read
 * @param cells the users' rows that exist
 * @param unreadable columns whose rows could not be read
 * @param owners the owners that exist
 * @param busyOwners those of them that someone else has locked
 * @param sharedOwners those busy ones that the batch may not change, but that nobody else can
 *     either
 * @param claims the claims that exist
 * @param requests the request ids in use
 * @param promises the terms of the quotas and leases among the owners, and of wanted ones that
 *     ended
 * @param condemned those of them that a guard has found past their deadline
 * @param around other people's claims
 */
public record Snapshot(
    Instant now,
    Map<ItemId, ItemState> items,
    Set<ItemId> busy,
    Set<ItemId> behind,
    Set<ItemId> unsettled,
    Map<ItemId, Cell> cells,
    Map<Integer, Unreadable> unreadable,
    Map<UUID, Owner> owners,
    Set<UUID> busyOwners,
    Set<UUID> sharedOwners,
    Map<Claim.Id, Claim> claims,
    Map<String, RequestRecord> requests,
    Map<UUID, PromiseRecord> promises,
    Set<UUID> condemned,
    Surroundings around) {

  /** Why a column's rows could not be read. */
  public enum Unreadable {
    /** Someone has locked the whole table, or a slot on it is being granted. */
    LOCKED,
    /** It is no longer governed. */
    REMOVED
  }

  /** Nothing yet. */
  public Snapshot(Instant now) {
    this(
        now,
        new LinkedHashMap<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashMap<>(),
        new HashMap<>(),
        new HashMap<>(),
        new HashSet<>(),
        new HashSet<>(),
        new LinkedHashMap<>(),
        new HashMap<>(),
        new HashMap<>(),
        new HashSet<>(),
        new Surroundings());
  }
}
