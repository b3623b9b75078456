package io.earmark.simulator.world;

import static io.earmark.simulator.schedule.Scheduler.MILLI;

import io.earmark.connector.internal.SimulatedAdapter;
import io.earmark.simulator.audit.Deal;
import io.earmark.simulator.audit.Guarantee;
import java.util.HashSet;
import java.util.Set;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** A transaction manager with presumed abort, which tells the auditor each answer that it gets. */
final class Coordinator {
  private final World world;
  private final Server server;
  private final String prefix;
  private int begun;

  // Its log.
  private final Set<String> decided = new HashSet<>();
  private final Set<String> commitSent = new HashSet<>();
  private final Set<String> forgetSent = new HashSet<>();

  /** The transactions that a client of this life of the server is still seeing to. */
  private final Set<String> running = new HashSet<>();

  private interface Step {
    int run(Xid xid) throws XAException;
  }

  private interface Order {
    void run(Xid xid) throws XAException;
  }

  Coordinator(World world, Server server, int number) {
    this.world = world;
    this.server = server;
    this.prefix = number + ":";
  }

  void restart() {
    running.clear();
  }

  String begin(XAResource resource, int seconds) {
    String xid = prefix + "%06x:01".formatted(begun++);
    running.add(xid);
    world.branches.put(xid, world.auditor.branch(xid));
    try {
      resource.setTransactionTimeout(seconds);
      resource.start(SimulatedAdapter.xid(xid), XAResource.TMNOFLAGS);
    } catch (XAException e) {
      throw new AssertionError("start failed", e);
    }
    return xid;
  }

  void end(XAResource resource, String xid) {
    try {
      resource.end(SimulatedAdapter.xid(xid), XAResource.TMSUCCESS);
    } catch (XAException e) {
      throw new AssertionError("end failed", e);
    }
  }

  /** Leaves what remains of it to recovery. */
  void leave(String xid) {
    running.remove(xid);
  }

  /** Asks for a vote, or for a commit in one phase, and returns the XA code. */
  int vote(XAResource resource, String xid, boolean onePhase) {
    Deal deal = world.branches.get(xid);
    if (onePhase) {
      deal.offer();
    }
    int code =
        onePhase
            ? order("commit in one phase", xid, id -> resource.commit(id, true))
            : send("prepare", xid, resource::prepare);
    if (isRollback(code)) {
      deal.fail();
    } else if (code == XAResource.XA_RDONLY || (onePhase && code == XAResource.XA_OK)) {
      deal.offer();
      deal.confirm();
      world.count("commits");
    } else {
      expect(code == XAResource.XA_OK || code == XAException.XAER_RMFAIL, "its vote", xid, code);
    }
    return code;
  }

  static boolean isRollback(int code) {
    return code >= XAException.XA_RBBASE && code <= XAException.XA_RBEND;
  }

  void decide(String xid) {
    decided.add(xid);
    world.branches.get(xid).owe();
    world.count("commits");
  }

  /**
   * Sends the outcome until it is answered, and at times again after that, as if the answer were
   * lost.
   */
  void complete(XAResource resource, String xid) {
    for (int tries = 0; tries < 3; tries++) {
      boolean answered = decided.contains(xid) ? commit(resource, xid) : rollBack(resource, xid);
      if (answered && !world.sometimes("repeats", 0.05)) {
        return;
      }
      if (answered) {
        world.fault("outcomes sent again");
      }
      world.pause();
    }
  }

  private boolean commit(XAResource resource, String xid) {
    Deal deal = world.branches.get(xid);
    boolean first = commitSent.add(xid);
    int code = order("commit", xid, id -> resource.commit(id, false));
    if (code == XAException.XA_HEURRB) {
      deal.fail();
      forget(resource, xid);
    } else if (code == XAResource.XA_OK
        || (code == XAException.XAER_NOTA && !first && !forgetSent.contains(xid))) {
      deal.confirm();
    } else {
      expect(
          code == XAException.XAER_RMFAIL || (code == XAException.XAER_NOTA && !first),
          "commit",
          xid,
          code);
    }
    return code != XAException.XAER_RMFAIL;
  }

  private boolean rollBack(XAResource resource, String xid) {
    Deal deal = world.branches.get(xid);
    int code = order("rollback", xid, resource::rollback);
    if (code == XAException.XA_HEURCOM) {
      deal.confirm();
      forget(resource, xid);
    } else if (code == XAResource.XA_OK && !forgetSent.contains(xid)) {
      deal.fail();
    } else {
      // A forgotten commit is PROTO for as long as its claims wait for a busy item.
      expect(
          code == XAException.XAER_RMFAIL
              || code == XAException.XAER_NOTA
              || forgetSent.contains(xid),
          "rollback",
          xid,
          code);
    }
    return code != XAException.XAER_RMFAIL;
  }

  private void forget(XAResource resource, String xid) {
    world.count("heuristic outcomes");
    forgetSent.add(xid);
    int code = order("forget", xid, resource::forget);
    expect(
        code == XAResource.XA_OK
            || code == XAException.XAER_RMFAIL
            || code == XAException.XAER_NOTA,
        "forget",
        xid,
        code);
  }

  /** Scans for this server's branches that nobody is seeing to. */
  void recoverForEver() {
    XAResource resource = server.adapter.connect().getXAResource();
    while (!server.machine.isDead()) {
      try {
        for (Xid found : resource.recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN)) {
          String xid = found.toString();
          if (xid.startsWith(prefix) && !running.contains(xid)) {
            world.count("branches recovered");
            complete(resource, xid);
          }
        }
      } catch (XAException e) {
        expect(e.errorCode == XAException.XAER_RMFAIL, "recover", "", e.errorCode);
      }
      world.scheduler.sleep(700 * MILLI);
    }
  }

  private void expect(boolean allowed, String what, String xid, int code) {
    world.auditor.check(
        allowed || (code == XAException.XAER_PROTO && forgetSent.contains(xid)),
        Guarantee.PROMISES,
        () -> "%s of %s got the XA code %d.".formatted(what, xid, code));
  }

  private int order(String verb, String xid, Order order) {
    return send(
        verb,
        xid,
        id -> {
          order.run(id);
          return XAResource.XA_OK;
        });
  }

  private int send(String verb, String xid, Step step) {
    try {
      return server.call(() -> verb + " " + xid, () -> step.run(SimulatedAdapter.xid(xid)));
    } catch (XAException e) {
      return e.errorCode;
    }
  }
}
