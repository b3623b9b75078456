package io.earmark.connector.internal;

import io.earmark.EarmarkException;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * The XA contract of one managed connection. It only tracks which branch the connection's calls
 * belong to; any resource on the same database can prepare, end or recover any branch.
 */
final class EarmarkXaResource implements XAResource {

  private final ManagedDatabase database;
  private final BooleanSupplier inLocalTransaction;
  private final Map<BranchXid, SharedBranch> suspended = new HashMap<>();
  private @Nullable BranchXid currentXid;
  private @Nullable SharedBranch current;
  private volatile int timeoutSeconds;

  EarmarkXaResource(ManagedDatabase database, BooleanSupplier inLocalTransaction) {
    this.database = database;
    this.inLocalTransaction = inLocalTransaction;
  }

  /** The branch that calls belong to at this moment, if any. */
  synchronized @Nullable Branch branch() {
    return current == null ? null : current.branch();
  }

  synchronized @Nullable SharedBranch shared() {
    return current;
  }

  /** Forgets its associations, as the connection goes back to its pool. The branches live on. */
  synchronized void dissociate() {
    current = null;
    currentXid = null;
    suspended.clear();
    timeoutSeconds = 0;
  }

  /**
   * Before: no transaction is associated. With no flag the xid is new, with {@code TMJOIN} known,
   * and with {@code TMRESUME} suspended here. After: calls belong to its branch.
   */
  @Override
  public synchronized void start(Xid given, int flags) throws XAException {
    BranchXid xid = BranchXid.of(given);
    if (current != null) {
      throw XaErrors.of(XAException.XAER_PROTO, "The connection is still in " + currentXid + ".");
    }
    if (inLocalTransaction.getAsBoolean()) {
      throw XaErrors.of(XAException.XAER_OUTSIDE, "The connection is in a local transaction.");
    }
    current =
        switch (flags) {
          case TMNOFLAGS -> database.enlist(xid, timeout());
          case TMJOIN -> known(xid);
          case TMRESUME -> resume(xid);
          default -> throw badFlags("start", flags);
        };
    currentXid = xid;
  }

  private SharedBranch resume(BranchXid xid) throws XAException {
    SharedBranch shared = suspended.remove(xid);
    if (shared == null) {
      known(xid);
      throw XaErrors.of(XAException.XAER_PROTO, xid + " is not suspended on this connection.");
    }
    return shared;
  }

  /**
   * Before: the xid is associated, or suspended here. After: calls no longer belong to it, and with
   * {@code TMFAIL} it can only roll back.
   */
  @Override
  public synchronized void end(Xid given, int flags) throws XAException {
    BranchXid xid = BranchXid.of(given);
    if (flags != TMSUCCESS && flags != TMFAIL && flags != TMSUSPEND) {
      throw badFlags("end", flags);
    }
    SharedBranch shared = null;
    if (xid.equals(currentXid)) {
      shared = current;
      current = null;
      currentXid = null;
    } else if (flags != TMSUSPEND) {
      shared = suspended.remove(xid);
    }
    if (shared == null) {
      known(xid);
      throw XaErrors.of(XAException.XAER_PROTO, xid + " is not active on this connection.");
    }
    if (flags == TMSUSPEND) {
      suspended.put(xid, shared);
    } else if (flags == TMFAIL) {
      shared.branch().doom("its transaction manager has failed it");
    }
  }

  /**
   * Before: the xid has been ended. After {@code XA_OK}: the branch is durable, has no deadline,
   * and will fit if it commits. After {@code XA_RDONLY} or an {@code XA_RB} code it holds nothing.
   */
  @Override
  public int prepare(Xid given) throws XAException {
    BranchXid xid = ended(given);
    return known(xid).prepare(xid);
  }

  /**
   * Before: the xid is prepared or, for one phase, ended. After: its changes are durable and
   * visible through Earmark. {@code XAER_RMFAIL} asks the manager to try again.
   */
  @Override
  public void commit(Xid given, boolean onePhase) throws XAException {
    BranchXid xid = ended(given);
    SharedBranch shared = onePhase ? known(xid) : database.find(xid);
    if (shared == null) {
      recovered(Verb.COMMIT, xid);
    } else {
      shared.commit(xid, onePhase);
    }
  }

  /**
   * Before: the xid is in any state but committed. After: it holds nothing. A manager's reaper may
   * call this while the xid is associated; later calls then fail, and never commit by themselves.
   */
  @Override
  public void rollback(Xid given) throws XAException {
    BranchXid xid = BranchXid.of(given);
    SharedBranch shared = database.find(xid);
    if (shared == null) {
      recovered(Verb.ROLLBACK, xid);
    } else {
      shared.rollback(xid);
    }
  }

  /** Before: an operator has forced the branch. After: it is unknown. */
  @Override
  public void forget(Xid given) throws XAException {
    recovered(Verb.FORGET, BranchXid.of(given));
  }

  /**
   * Lists the prepared and the forced branches, of every server. They all come with the start of a
   * scan, so the rest of the scan is empty.
   */
  @Override
  public Xid[] recover(int flags) throws XAException {
    if ((flags & ~(TMSTARTRSCAN | TMENDRSCAN)) != 0) {
      throw badFlags("recover", flags);
    }
    if ((flags & TMSTARTRSCAN) == 0) {
      return new Xid[0];
    }
    try {
      return database.engine().inDoubt().stream().map(BranchXid::parse).toArray(Xid[]::new);
    } catch (EarmarkException e) {
      throw XaErrors.tryAgain(e);
    }
  }

  @Override
  public boolean isSameRM(@Nullable XAResource other) {
    return other instanceof EarmarkXaResource earmark && database.isSame(earmark.database);
  }

  @Override
  public int getTransactionTimeout() {
    return Math.toIntExact(timeout().toSeconds());
  }

  /** Sets how long the holds of the next branch last; zero restores the adapter's default. */
  @Override
  public boolean setTransactionTimeout(int seconds) throws XAException {
    if (seconds < 0) {
      throw XaErrors.of(XAException.XAER_INVAL, "A time-out cannot be negative: " + seconds);
    }
    timeoutSeconds = seconds;
    return true;
  }

  private Duration timeout() {
    int seconds = timeoutSeconds;
    return seconds > 0
        ? Duration.ofSeconds(seconds)
        : database.engine().settings().transactionTimeout();
  }

  private void recovered(Verb verb, BranchXid xid) throws XAException {
    Engine engine = database.engine();
    try {
      Verdict verdict =
          engine.find(xid.toString()).map(id -> engine.end(verb, id)).orElse(Verdict.UNKNOWN);
      // To forget, only a heuristically completed branch is known.
      XaErrors.check(
          verb == Verb.FORGET && verdict == Verdict.NOT_ALLOWED ? Verdict.UNKNOWN : verdict, xid);
    } catch (EarmarkException e) {
      throw XaErrors.tryAgain(e);
    }
  }

  private synchronized BranchXid ended(Xid given) throws XAException {
    BranchXid xid = BranchXid.of(given);
    if (xid.equals(currentXid) || suspended.containsKey(xid)) {
      throw XaErrors.of(XAException.XAER_PROTO, xid + " has not been ended.");
    }
    return xid;
  }

  private SharedBranch known(BranchXid xid) throws XAException {
    SharedBranch shared = database.find(xid);
    if (shared == null) {
      throw XaErrors.of(XAException.XAER_NOTA, "There is no open branch " + xid + ".");
    }
    return shared;
  }

  private static XAException badFlags(String method, int flags) {
    return XaErrors.of(XAException.XAER_INVAL, method + " does not take the flags " + flags + ".");
  }
}
