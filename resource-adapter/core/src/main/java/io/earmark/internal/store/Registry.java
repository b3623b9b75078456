package io.earmark.internal.store;

import io.earmark.Conflict;
import io.earmark.Definition;
import io.earmark.Reserved;
import io.earmark.Shortfall;
import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.Write;
import io.earmark.internal.owner.PromiseRecord;
import io.earmark.internal.policy.Ask;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.role.Role;
import io.earmark.internal.row.RowWish;
import io.earmark.internal.row.Table;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Look-ups that come before or after a batch. Each is a transaction of its own. */
public interface Registry {
  /**
   * All that a quota or lease has, as policies judge it.
   *
   * @param steps its owner's steps at that moment, which any new claim raises
   * @param asks the largest of each kind on each target
   */
  record Holdings(int steps, List<Ask> asks) {}

  /** The table with this name. */
  Table table(String name);

  /** The column with this name, governed or not. */
  Table.Member member(String name);

  /** The table with this name, for reading and writing its rows. */
  Shape shape(String name);

  /** How the column with this name is governed. */
  Definition definition(String name);

  /**
   * Checks a write against all of a multiversion table's constraints but its unique and foreign
   * keys.
   *
   * @param was the row as the writer sees it; null for an insert
   * @param changes the columns that it sets; null for a delete
   */
  Write check(
      int table,
      @Nullable Map<String, @Nullable String> was,
      @Nullable Map<String, @Nullable String> changes);

  /**
   * Lets a transaction that has withheld its termination terminate, for good, and says whether it
   * has.
   */
  boolean release(UUID transaction);

  /** The names of the roles, in order. */
  List<String> roles();

  /** Installs or mends a table's guards for reservations, if the database role may. */
  void guard(String table);

  /** Every policy. */
  List<Policy> policies();

  /** The role with this name. */
  Role role(String name);

  /** A quota or lease. One past its deadline has expired, whether or not that is recorded. */
  Optional<PromiseRecord> promise(UUID id);

  /** What a quota or lease has, oldest first; only those with these numbers, if any are given. */
  List<Reserved> reservations(UUID promise, List<Integer> numbers);

  /** A lease's value-use reservation of a cell. */
  Optional<Reserved> valueUse(UUID lease, RowWish wish);

  /** All that a quota or lease has. */
  Holdings holdings(UUID promise);

  /** The claims in force that will end soonest, of those that hold or fill an item. */
  List<Conflict> holders(ItemId item, Shortfall shortfall);

  /** What shows the guards that this transaction of the store speaks for these leases. */
  List<String> tokens(Collection<UUID> leases, String transaction);
}
