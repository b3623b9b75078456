package io.earmark.internal.store;

import io.earmark.internal.escrow.Column;
import io.earmark.internal.escrow.Item;
import io.earmark.internal.escrow.ItemId;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** One connection to the store, for one thread. A batch is a {@link #load} and a {@link #save}. */
public interface Session extends AutoCloseable {

  /** Starts a transaction, locks whatever is free of what is wanted, and reads it. */
  Snapshot load(Wanted wanted);

  /**
   * Writes the changes and commits. With nothing to write, it only releases the locks.
   *
   * @return whether every termination that was asked for took place
   * @throws CommitInDoubt if anything fails, since the commit may have been on its way
   */
  boolean save(Changes changes);

  /** Whether a batch in doubt committed. After a "no" it never will. */
  boolean settle(CommitInDoubt doubt);

  /**
   * Creates these items, except those that a plain writer is creating, and says if that was all.
   */
  boolean createItems(Collection<ItemId> items);

  /** The governed column with this name. */
  Column column(String name);

  /** An item as of one moment, without locking it; empty if there is no such row. */
  Optional<Item> read(ItemId item, @Nullable UUID reader);

  /** A page of what the sweeper should look at. The next starts where it says. */
  Due due(Due.Place from);

  /** Look-ups about quotas, leases, tables, policies and roles. */
  Registry registry();

  /** Statements on bi-state tables. */
  ConditionalRows biState();

  /**
   * Deletes some of what nobody needs: ended branches, items of deleted rows, and history past its
   * retention. It also terminates what has been decided on bi-state tables.
   *
   * @return whether there may be more
   */
  boolean purge();

  /** The branch that was prepared, or is active, under this xid. */
  Optional<UUID> branch(String xid);

  /** The xids of the branches that are prepared, or forced and not yet forgotten. */
  List<String> inDoubt();

  /** Equal for two sessions exactly if they reach the same database. */
  String identity();

  /** Rolls back whatever is open, and gives the connection back. */
  @Override
  void close();
}
