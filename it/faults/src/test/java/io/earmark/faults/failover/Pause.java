package io.earmark.faults.failover;

import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/**
 * A resource that does something in place of its commit. Enlisted first, it acts when the others
 * are prepared and the decision is logged.
 */
record Pause(Runnable action) implements XAResource {

  @Override
  public void commit(Xid xid, boolean onePhase) {
    action.run();
  }

  @Override
  public int prepare(Xid xid) {
    return XA_OK;
  }

  @Override
  public void start(Xid xid, int flags) {}

  @Override
  public void end(Xid xid, int flags) {}

  @Override
  public void rollback(Xid xid) {}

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
