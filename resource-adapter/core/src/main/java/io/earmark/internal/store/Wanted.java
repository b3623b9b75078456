package io.earmark.internal.store;

import io.earmark.internal.escrow.ItemId;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * What a batch needs. Its commands fill the collections. With any owner come the quotas and leases
 * that it uses and their claims on the same items, and with a quota the branch that uses it.
 *
 * @param queueFor items to wait for, briefly and in this order, before anything else is locked
 * @param dueLimit the most due claims to read for one item, which may be none
 * @param items items to lock, with their claims that are due and those claims' owners
 * @param cells items whose user's row is to be read
 * @param owners branches to lock
 * @param promises quotas and leases to lock
 * @param ending owners all of whose claims are to be read
 * @param claims single claims to read
 * @param requests request ids to read, with their owners
 * @param inquiry other people's claims
 */
public record Wanted(
    List<ItemId> queueFor,
    int dueLimit,
    Set<ItemId> items,
    Set<ItemId> cells,
    Set<UUID> owners,
    Set<UUID> promises,
    Set<UUID> ending,
    Set<Claim.Id> claims,
    Set<String> requests,
    Inquiry inquiry) {

  /** The due limit of a batch that has a connection to itself. */
  public static final int MANY_DUE = 1000;

  /** That of the batcher, where clearing one item keeps the requests for all others waiting. */
  public static final int FEW_DUE = 50;

  /** Nothing yet, apart from the items to wait for. */
  public Wanted(List<ItemId> queueFor, int dueLimit) {
    this(
        queueFor,
        dueLimit,
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new Inquiry());
  }
}
