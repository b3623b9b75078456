package io.earmark.internal.store;

import io.earmark.internal.escrow.Hold;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.row.RowClaim;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/**
 * The answers to an {@link Inquiry}. The store fills the collections.
 *
 * @param contested the locked items whose largest claims were read
 * @param pins for the items that are pinned or wanted; their pins are among the claims
 * @param steady busy items that cannot be pinned before the batch ends
 * @param sealed locked items on which no hold can be drawn either, and whose holds are all among
 *     the claims
 * @param usersRoles for a quota or lease, the roles of the open transactions that use it
 * @param rowClaims the reservations of cells and rows that cover each item whose cell was read
 * @param surveys what was found for each question
 * @param amounts how much of an item an account holds, with what open transactions have drawn
 * @param counts how many reservations of cells and rows an account has on a table
 * @param versions multiversion transactions, locks and rows
 * @param sizes how many claims a quota or lease has
 */
public record Surroundings(
    Set<ItemId> contested,
    Map<ItemId, PinState> pins,
    Set<ItemId> steady,
    Set<ItemId> sealed,
    Map<UUID, Set<String>> usersRoles,
    Map<ItemId, List<RowClaim>> rowClaims,
    Map<Survey.Question, Survey> surveys,
    Map<Inquiry.Account, Hold> amounts,
    Map<Inquiry.Account, Integer> counts,
    Versions.Found versions,
    Map<UUID, Integer> sizes) {

  Surroundings() {
    this(
        new HashSet<>(),
        new HashMap<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashMap<>(),
        new HashMap<>(),
        new HashMap<>(),
        new HashMap<>(),
        new HashMap<>(),
        new Versions.Found(),
        new HashMap<>());
  }
}
