package io.earmark.internal.store;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.role.Role;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a batch wants to know about other people's claims. Most want nothing.
 *
 * @param contested items whose largest claims are to be read, with their owners
 * @param roles the roles that requests are made in
 * @param roleItems items whose holds in an exclusive role are to be read, likewise
 * @param promised items on which shared reservations matter too, not only exclusive ones
 * @param pinning items to pin, whose holds are to be read once no more can be drawn
 * @param drawing items on which a hold may be drawn with no lock, so that their pins must be read
 *     all the same
 * @param questions reservations of cells and rows to survey
 * @param accounts what accounts hold, for policies
 * @param versions multiversion transactions and rows
 * @param sized quotas and leases whose claims are to be counted
 */
public record Inquiry(
    Set<ItemId> contested,
    Set<Role> roles,
    Set<ItemId> roleItems,
    Set<ItemId> promised,
    Set<ItemId> pinning,
    Set<ItemId> drawing,
    Set<Survey.Question> questions,
    Set<Account> accounts,
    Versions.Asked versions,
    Set<UUID> sized) {

  /**
   * One account's use of an item or, with no item, of a table.
   *
   * @param name the account
   * @param item the item
   * @param table the table's id
   */
  public record Account(String name, @Nullable ItemId item, int table) {}

  Inquiry() {
    this(
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new HashSet<>(),
        new LinkedHashSet<>(),
        new HashSet<>(),
        new Versions.Asked(),
        new HashSet<>());
  }
}
