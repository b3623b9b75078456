package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import javax.transaction.xa.XAException;
import org.jspecify.annotations.Nullable;

/** One data source's engine, and the global transactions that are under way on it. */
public final class ManagedDatabase {

  /** A manager that never ends a transaction must not fill the memory. */
  private static final Duration GRACE = Duration.ofMinutes(10);

  private static final int PURGE_EVERY = 1000;
  private static final int MAX_FAILED_VOTES = 1000;

  private final Engine engine;
  private final Inflow inflow;
  private final Databases adapter;
  private final Map<String, SharedBranch> transactions = new ConcurrentHashMap<>();
  private final Set<Branch> unenlisted = ConcurrentHashMap.newKeySet();
  private final Deque<String> failedVotes = new ArrayDeque<>();
  private final AtomicInteger begun = new AtomicInteger();
  private volatile @Nullable String identity;
  private volatile boolean closed;

  ManagedDatabase(Engine engine, Inflow inflow, Databases adapter) {
    this.inflow = inflow;
    this.engine = engine;
    this.adapter = adapter;
  }

  Engine engine() {
    return engine;
  }

  /** Its events' way to this server's listeners. */
  public Inflow inflow() {
    return inflow;
  }

  Databases adapter() {
    return adapter;
  }

  boolean isClosed() {
    return closed;
  }

  /** Adds an xid to its global transaction's branch, which it starts if it is the first. */
  SharedBranch enlist(BranchXid xid, Duration timeout) throws XAException {
    purgeNowAndThen();
    SharedBranch shared =
        transactions.computeIfAbsent(
            xid.global(),
            global -> new SharedBranch(engine.begin(xid.toString(), timeout), this, global));
    shared.add(xid);
    return shared;
  }

  /** Notes a branch that is to commit by a mark, so that a stop can free its holds. */
  void opened(Branch branch) {
    purgeNowAndThen();
    unenlisted.add(branch);
  }

  void ended(Branch branch) {
    unenlisted.remove(branch);
  }

  private void purgeNowAndThen() {
    if (begun.incrementAndGet() % PURGE_EVERY == 0) {
      transactions.values().removeIf(shared -> shared.branch().timeLeft().plus(GRACE).isNegative());
      unenlisted.removeIf(branch -> branch.timeLeft().isNegative());
    }
  }

  /** The branch with this xid, which may have been started through another data source. */
  @Nullable SharedBranch find(BranchXid xid) {
    SharedBranch shared = local(xid);
    for (Iterator<ManagedDatabase> all = adapter.all().iterator();
        shared == null && all.hasNext(); ) {
      ManagedDatabase other = all.next();
      SharedBranch found = other.local(xid);
      shared = found != null && isSame(other) ? found : null;
    }
    return shared;
  }

  private @Nullable SharedBranch local(BranchXid xid) {
    SharedBranch shared = transactions.get(xid.global());
    return shared != null && shared.has(xid) ? shared : null;
  }

  void forget(String global, SharedBranch shared) {
    transactions.remove(global, shared);
  }

  /**
   * Notes a transaction whose vote failed. A manager need not roll it back, so only the latest are
   * kept for one that does. Any other is answered from the database, as after a restart.
   */
  void voteFailed(String global) {
    synchronized (failedVotes) {
      failedVotes.add(global);
      if (failedVotes.size() > MAX_FAILED_VOTES) {
        transactions.remove(failedVotes.remove());
      }
    }
  }

  /**
   * Whether both are known to be one database, under one adapter. Two adapters do not share their
   * open branches, so neither could join one of the other's.
   */
  boolean isSame(ManagedDatabase other) {
    if (equals(other) || !adapter.equals(other.adapter)) {
      return equals(other);
    }
    try {
      String own = identity();
      return own != null && own.equals(other.identity());
    } catch (EarmarkException e) {
      return false;
    }
  }

  /** Does not wait for a database that is known to be away: the caller may want the other one. */
  private @Nullable String identity() {
    String known = identity;
    if (known == null && !engine.isAway()) {
      known = engine.identity();
      identity = known;
    }
    return known;
  }

  /** Branches that are not prepared can no longer commit, so their holds are freed now. */
  void beginStop() {
    if (!closed) {
      closed = true;
      transactions.values().forEach(SharedBranch::abandonUnlessPrepared);
      unenlisted.forEach(Branch::abandon);
      engine.beginStop();
    }
  }

  void close() {
    beginStop();
    engine.close();
    transactions.clear();
  }
}
