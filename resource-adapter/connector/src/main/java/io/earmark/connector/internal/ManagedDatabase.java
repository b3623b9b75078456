package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.internal.engine.Engine;
import java.time.Duration;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import javax.transaction.xa.XAException;
import org.jspecify.annotations.Nullable;

/** One data source's engine, and the global transactions that are under way on it. */
public final class ManagedDatabase {

  /** A manager that never ends a transaction must not fill the memory. */
  private static final Duration GRACE = Duration.ofMinutes(10);

  private static final int PURGE_EVERY = 1000;

  private final Engine engine;
  private final Inflow inflow;
  private final Databases adapter;
  private final Map<String, SharedBranch> transactions = new ConcurrentHashMap<>();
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
    if (begun.incrementAndGet() % PURGE_EVERY == 0) {
      transactions.values().removeIf(shared -> shared.branch().timeLeft().plus(GRACE).isNegative());
    }
    SharedBranch shared =
        transactions.computeIfAbsent(
            xid.global(),
            global -> new SharedBranch(engine.begin(xid.toString(), timeout), this, global));
    shared.add(xid);
    return shared;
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
   * Whether both are known to be one database, under one adapter. Two adapters do not share their
   * open branches, so neither could join one of the other's.
   */
  boolean isSame(ManagedDatabase other) {
    try {
      return equals(other)
          || (adapter.equals(other.adapter) && identity().equals(other.identity()));
    } catch (EarmarkException e) {
      return false;
    }
  }

  private String identity() {
    String known = identity;
    if (known == null) {
      known = engine.identity();
      identity = known;
    }
    return known;
  }

  /** Branches that are not prepared can no longer commit, so their holds are freed now. */
  void close() {
    // First, because the listeners that are finishing may call Earmark.
    inflow.close();
    closed = true;
    transactions.values().forEach(SharedBranch::abandonUnlessPrepared);
    engine.close();
    transactions.clear();
  }
}
