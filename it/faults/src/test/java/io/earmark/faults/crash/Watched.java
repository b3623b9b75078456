package io.earmark.faults.crash;

import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jboss.tm.XAResourceWrapper;

/**
 * A resource that passes the named points. It also gives Narayana its name, as a server would, so
 * that recovery can tell a branch that has ended from one whose database is away.
 */
final class Watched implements XAResourceWrapper {

  /** The name of the resource that writes the orders. Every other is Earmark. */
  static final String ORDERS = "orders";

  /** How far the resources of one transaction have come. */
  static final class Progress {
    private final Gate gate;
    private int enlisted;
    private int prepared;
    private boolean orderPrepared;
    private boolean orderCommitted;
    private boolean stockCommitted;

    Progress(Gate gate) {
      this.gate = gate;
    }

    /** Counts a resource that is not watched. */
    void enlist() {
      enlisted++;
    }
  }

  private final String name;
  private final XAResource real;
  private final Progress all;
  private final boolean earmark;
  private boolean prepared;

  Watched(String name, XAResource real, Progress all) {
    this.name = name;
    this.real = real;
    this.all = all;
    this.earmark = !name.equals(ORDERS);
    all.enlist();
  }

  @Override
  public int prepare(Xid xid) throws XAException {
    reach(Point.BEFORE_PREPARE, earmark);
    int vote = real.prepare(xid);
    prepared = vote == XA_OK;
    all.orderPrepared |= !earmark;
    reach(Point.AFTER_PREPARE, earmark && prepared && !all.orderPrepared);
    reach(Point.BEFORE_DECISION, prepared && ++all.prepared == all.enlisted);
    return vote;
  }

  @Override
  public void commit(Xid xid, boolean onePhase) throws XAException {
    reach(Point.BEFORE_ONE_PHASE, onePhase);
    reach(Point.AFTER_DECISION, prepared && !all.orderCommitted && !all.stockCommitted);
    reach(Point.STOCK_COMMITTED, prepared && !earmark && all.stockCommitted);
    reach(Point.ORDER_COMMITTED, prepared && earmark && all.orderCommitted);
    reach(Point.BETWEEN_DATABASES, prepared && earmark && all.stockCommitted);
    real.commit(xid, onePhase);
    all.stockCommitted |= earmark;
    all.orderCommitted |= !earmark;
    reach(Point.AFTER_ONE_PHASE, onePhase);
  }

  @Override
  public void rollback(Xid xid) throws XAException {
    reach(Point.BEFORE_ROLLBACK, earmark && prepared);
    real.rollback(xid);
    reach(Point.AFTER_ROLLBACK, earmark && prepared);
  }

  private void reach(Point point, boolean here) {
    if (here) {
      all.gate.reach(point);
    }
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
