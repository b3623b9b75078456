package io.earmark.internal.store;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.KeyNeed;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.Party;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A batch's dealings with multiversion rows: what it wants, what it found, and what it writes. */
public final class Versions {
  private Versions() {}

  /**
   * What to read.
   *
   * @param parties transactions, whose owners are wanted too
   * @param items rows and key values, which are wanted as items too
   * @param probes key values to look for in the tables
   */
  public record Asked(Set<UUID> parties, Set<ItemId> items, Set<KeyNeed> probes) {
    Asked() {
      this(new HashSet<>(), new HashSet<>(), new HashSet<>());
    }
  }

  /**
   * What was read.
   *
   * @param parties those that were asked for and exist
   * @param locks on each item, without those of transactions that are known to have rolled back
   * @param lapsed the owners of those that are past their deadline, which are among the owners
   * @param images the terminated version of each row that has one
   * @param twoVersions for each table that could be read, whether it keeps only two
   * @param counts for each probe that could be answered
   */
  public record Found(
      Map<UUID, Party> parties,
      Map<ItemId, List<Lock>> locks,
      Set<UUID> lapsed,
      Map<ItemId, Map<String, @Nullable String>> images,
      Map<Integer, Boolean> twoVersions,
      Map<KeyNeed, Long> counts) {
    Found() {
      this(
          new HashMap<>(),
          new HashMap<>(),
          new HashSet<>(),
          new HashMap<>(),
          new HashMap<>(),
          new HashMap<>());
    }
  }

  /** What to write. */
  public static final class Changed {
    /** Transactions to insert or update, new ones in the order of their timestamps. */
    public final Map<UUID, Party> parties = new LinkedHashMap<>();

    /** Locks to insert. */
    public final List<Lock> locks = new ArrayList<>();

    /** The items of those locks, each with whether it can go once it has none. */
    public final Map<ItemId, Boolean> items = new TreeMap<>();

    /**
     * For each transaction, the step after which its writes are undone. Their locks stay, to read.
     */
    public final Map<UUID, Integer> rewound = new HashMap<>();

    /** Transactions that have rolled back while their owner goes on. */
    public final Set<UUID> dropped = new HashSet<>();

    /** Branches whose transactions have just committed. */
    public final Set<UUID> committed = new HashSet<>();

    private boolean terminate;

    /** Has the store terminate whatever can be, and drop what has lost its owner. */
    public void terminate() {
      terminate = true;
    }

    /** Leaves that to the sweeper after all. */
    public void leaveUnterminated() {
      terminate = false;
    }

    /** Whether that has been asked for. */
    public boolean terminates() {
      return terminate;
    }

    boolean isEmpty() {
      return parties.isEmpty() && dropped.isEmpty() && !terminate;
    }
  }
}
