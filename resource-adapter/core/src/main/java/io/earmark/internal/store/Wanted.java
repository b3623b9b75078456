package io.earmark.internal.store;

import io.earmark.internal.escrow.ItemId;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * What a batch needs. Its commands fill the collections.
 *
 * @param queueFor items to wait for, briefly and in this order, before anything else is locked
 * @param items items to lock, with their claims that are due and those claims' owners
 * @param cells items whose user's row is to be read
 * @param owners owners to lock
 * @param ending owners all of whose claims are to be read
 * @param claims single claims to read
 * @param requests request ids to read, with their owners
 */
public record Wanted(
    List<ItemId> queueFor,
    Set<ItemId> items,
    Set<ItemId> cells,
    Set<UUID> owners,
    Set<UUID> ending,
    Set<Claim.Id> claims,
    Set<String> requests) {

  /** The most due claims read for one item in one batch. */
  public static final int MAX_DUE_CLAIMS = 1000;

  /** Nothing yet, apart from the items to wait for. */
  public Wanted(List<ItemId> queueFor) {
    this(
        queueFor,
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>());
  }
}
