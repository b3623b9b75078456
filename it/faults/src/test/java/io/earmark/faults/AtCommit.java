package io.earmark.faults;

import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** Causes a fault when it is committed. Narayana commits in the order of enlistment. */
public record AtCommit(Runnable fault) implements XAResource {

  @Override
  public void commit(Xid xid, boolean onePhase) {
    fault.run();
  }

  @Override
  public int prepare(Xid xid) {
    return XA_OK;
  }

  @Override
  public void rollback(Xid xid) {}

  @Override
  public void start(Xid xid, int flags) {}

  @Override
  public void end(Xid xid, int flags) {}

  @Override
  public void forget(Xid xid) {}

  @Override
  public Xid[] recover(int flags) {
    return new Xid[0];
  }

  @Override
  public boolean isSameRM(XAResource other) {
    return false;
  }

  @Override
  public int getTransactionTimeout() {
    return 0;
  }

  @Override
  public boolean setTransactionTimeout(int seconds) {
    return false;
  }
}
