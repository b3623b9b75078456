package io.earmark.faults.crash;

import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jboss.tm.XAResourceWrapper;

/**
 * A resource that reports its {@link Progress}. It also gives Narayana its name, as a server would,
 * so that recovery can tell a branch that has ended from one whose database is away.
 */
final class Watched implements XAResourceWrapper {

  /** The name of the resource that writes the orders. Every other is Earmark. */
  static final String ORDERS = "orders";

  private final String name;
  private final XAResource real;
  private final Progress progress;

  Watched(String name, XAResource real, Progress progress) {
    this.name = name;
    this.real = real;
    this.progress = progress;
  }

  @Override
  public int prepare(Xid xid) throws XAException {
    progress.before(Progress.Step.PREPARE, isEarmark(), xid);
    int vote = real.prepare(xid);
    progress.after(Progress.Step.PREPARE, isEarmark(), xid);
    return vote;
  }

  @Override
  public void commit(Xid xid, boolean onePhase) throws XAException {
    Progress.Step step = onePhase ? Progress.Step.ONE_PHASE : Progress.Step.COMMIT;
    progress.before(step, isEarmark(), xid);
    real.commit(xid, onePhase);
    progress.after(step, isEarmark(), xid);
  }

  @Override
  public void rollback(Xid xid) throws XAException {
    progress.before(Progress.Step.ROLLBACK, isEarmark(), xid);
    real.rollback(xid);
    progress.after(Progress.Step.ROLLBACK, isEarmark(), xid);
  }

  private boolean isEarmark() {
    return !name.equals(ORDERS);
  }

  @Override
  public void start(Xid xid, int flags) throws XAException {
    real.start(xid, flags);
  }

  @Override
  public void end(Xid xid, int flags) throws XAException {
    real.end(xid, flags);
  }

  @Override
  public void forget(Xid xid) throws XAException {
    real.forget(xid);
  }

  @Override
  public Xid[] recover(int flags) throws XAException {
    return real.recover(flags);
  }

  @Override
  public boolean isSameRM(XAResource other) {
    return other instanceof Watched watched && name.equals(watched.name);
  }

  @Override
  public int getTransactionTimeout() throws XAException {
    return real.getTransactionTimeout();
  }

  @Override
  public boolean setTransactionTimeout(int seconds) throws XAException {
    return real.setTransactionTimeout(seconds);
  }

  @Override
  public XAResource getResource() {
    return real;
  }

  @Override
  public String getProductName() {
    return name;
  }

  @Override
  public String getProductVersion() {
    return "1";
  }

  @Override
  public String getJndiName() {
    return name;
  }
}
