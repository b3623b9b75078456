package io.earmark.connector.internal;

import io.earmark.internal.batch.Doomed;
import io.earmark.internal.engine.Branch;
import java.util.HashSet;
import java.util.Set;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;

/**
 * The one branch behind all the xids that a global transaction has on one data source.
 *
 * <p>A server may give a transaction several managed connections, each with an xid of its own. Were
 * they separate branches, the transaction would not see its own changes and could wait on itself.
 * So they share one: every xid but the last to be prepared votes read-only, and the last carries
 * the work. Rolling back any of them rolls back all.
 */
final class SharedBranch {

  private volatile Branch branch;
  private volatile Completion completion;
  private final ManagedDatabase database;
  private final String global;
  private final Set<BranchXid> xids = new HashSet<>();

  SharedBranch(Branch branch, ManagedDatabase database, String global) {
    this.branch = branch;
    this.completion = new Completion(branch);
    this.database = database;
    this.global = global;
  }

  Branch branch() {
    return branch;
  }

  /** Takes a branch that could not commit by a mark, in place of its own. */
  synchronized void adopt(Branch other) {
    if (branch.doomed().isPresent() || !branch.isReadOnly()) {
      throw new Doomed(
          "it is ending, or has reached one database through two of Earmark's data sources");
    }
    branch.abandon();
    branch = other;
    completion = new Completion(other);
  }

  synchronized void add(BranchXid xid) throws XAException {
    if (!xids.add(xid)) {
      throw XaErrors.of(XAException.XAER_DUPID, "The xid " + xid + " has already been started.");
    }
  }

  synchronized boolean has(BranchXid xid) {
    return xids.contains(xid);
  }

  /** After a failure the xid stays known, because the manager may still roll it back. */
  int prepare(BranchXid xid) throws XAException {
    if (leaveUnlessLast(xid)) {
      return XAResource.XA_RDONLY;
    }
    int vote;
    try {
      vote = completion.prepare(xid);
    } catch (XAException e) {
      if (e.errorCode != XAException.XAER_PROTO) {
        database.voteFailed(global);
      }
      throw e;
    }
    if (vote == XAResource.XA_RDONLY) {
      remove(xid);
    }
    return vote;
  }

  void commit(BranchXid xid, boolean onePhase) throws XAException {
    if (onePhase && !isAlone()) {
      branch.doom("it was told to commit in one phase before its other xids had voted");
    }
    end(xid, onePhase ? completion::commitOnePhase : completion::commit);
  }

  void rollback(BranchXid xid) throws XAException {
    end(xid, completion::rollback);
  }

  void abandonUnlessPrepared() {
    completion.abandonUnlessPrepared();
  }

  private interface Ending {
    void run() throws XAException;
  }

  /** Whatever comes of it, a repeat is answered from the database, as after a restart. */
  private void end(BranchXid xid, Ending ending) throws XAException {
    try {
      ending.run();
    } catch (XAException e) {
      if (e.errorCode != XAException.XAER_PROTO) {
        remove(xid);
      }
      throw e;
    }
    remove(xid);
  }

  private synchronized boolean isAlone() {
    return xids.size() == 1;
  }

  private synchronized boolean leaveUnlessLast(BranchXid xid) {
    return !isAlone() && xids.remove(xid);
  }

  private synchronized void remove(BranchXid xid) {
    xids.remove(xid);
    if (xids.isEmpty()) {
      database.forget(global, this);
    }
  }
}
