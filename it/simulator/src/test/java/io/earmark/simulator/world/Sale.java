package io.earmark.simulator.world;

import static io.earmark.simulator.schedule.Scheduler.MILLI;
import static io.earmark.simulator.schedule.Scheduler.SECOND;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.connector.internal.SimulatedAdapter;
import io.earmark.internal.engine.MarkedBranch;
import io.earmark.simulator.audit.Auditor;
import io.earmark.simulator.audit.Deal;
import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.store.Marker;
import io.earmark.simulator.store.SimulatedRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;

/** One transaction, by XA or by a mark, from its start until its manager leaves it. */
final class Sale {
  private final World world;
  private final Server server;
  private final Coordinator coordinator;
  private final XAResource resource;
  private final Earmark earmark;
  private final int seconds;
  private final long start;
  private final Auditor.Moment begun;
  private final String xid;
  private final Deal deal;

  /** Null under XA. */
  private final MarkedBranch marked;

  private Use use;
  private boolean ruthless;
  private boolean troubled;
  private boolean ending;
  private boolean reaped;

  /** An item that it has pinned, its value then, and a later value that differs. */
  private String pinned;

  private long pinnedAt;
  private boolean pinBroken;

  Sale(World world, Server server, XAResource resource, Earmark earmark) {
    this.world = world;
    this.server = server;
    this.coordinator = server.coordinator;
    this.resource = resource;
    this.seconds = world.dice.between(1, 4);
    this.start = world.scheduler.now();
    this.begun = world.auditor.now();
    if (world.has("marks", 0.5) && world.dice.chance(0.6)) {
      this.marked = new MarkedBranch(server.adapter.engine(), Duration.ofSeconds(seconds));
      this.earmark = SimulatedAdapter.handleOn(marked.branch());
      this.xid = marked.name();
      this.deal = world.auditor.branch(xid);
    } else {
      this.marked = null;
      this.earmark = earmark;
      this.xid = coordinator.begin(resource, seconds);
      this.deal = world.branches.get(xid);
    }
  }

  void run() {
    if (world.sometimes("reaper", 0.03)) {
      world.spawn(server.machine, "reaper", this::reap);
    }
    try {
      work();
    } catch (EarmarkException e) {
      Client.tolerate(world, e);
      troubled |= e.code() != ErrorCode.TRANSACTION_ENDED;
    }
    ending = true;
    if (marked == null) {
      coordinator.end(resource, xid);
    }
    if (!reaped) {
      finish();
    }
    coordinator.leave(xid);
  }

  /** Rolls it back from another thread, perhaps in the middle of a request. */
  private void reap() {
    world.scheduler.sleep(world.dice.scaled(MILLI / 10, 50 * MILLI));
    if (!ending) {
      reaped = true;
      world.fault("rollbacks by a reaper");
      rollBack();
    }
  }

  private void rollBack() {
    if (marked == null) {
      coordinator.complete(resource, xid);
    } else {
      deal.fail();
      tell("its rollback", marked::rolledBack);
    }
  }

  private void tell(String what, Runnable news) {
    server.call(
        () -> xid + " hears of " + what,
        () -> {
          news.run();
          return true;
        });
  }

  private void work() {
    if (world.has("roles", 0.2) && world.dice.chance(0.05)) {
      server.call(
          () -> "assume",
          () -> {
            earmark.assume(SimulatedRegistry.RUTHLESS.name());
            return true;
          });
      ruthless = true;
    }
    Wallet.Card card = world.dice.chance(0.35) ? world.wallet.any() : null;
    if (card != null) {
      use = new Use(world, card);
      use.send(use.request(), this::submit);
    } else if (world.has("pins", 0.4) && world.dice.chance(0.1)) {
      pin(world.dice.pick(world.keys));
    }
    for (int i = world.dice.between(card == null ? 1 : 0, 2); i > 0; i--) {
      if (world.sometimes("savepoints", 0.15)) {
        tentatively();
      } else {
        order();
      }
      world.pause();
    }
    if (pinned != null) {
      long value =
          server
              .call(() -> "read " + pinned, () -> earmark.escrow(Orders.STOCK).read(pinned))
              .value()
              .longValue();
      pinBroken = value != pinnedAt + deal.changes.getOrDefault(pinned, 0L);
    }
  }

  private void pin(String key) {
    pinnedAt = asRole(() -> "pin " + key, () -> earmark.escrow(Orders.STOCK).pin(key)).longValue();
    pinned = key;
    world.count("pins");
  }

  private void tentatively() {
    Map<String, Long> changes = new TreeMap<>(deal.changes);
    Set<String> tokens = new TreeSet<>(deal.tokens);
    Savepoint savepoint = earmark.savepoint();
    order();
    int choice = world.dice.between(0, 2);
    if (choice < 2) {
      server.call(
          () -> choice == 0 ? "release of a savepoint" : "return to a savepoint",
          () -> {
            Runnable end = choice == 0 ? savepoint::release : savepoint::rollback;
            end.run();
            return true;
          });
    }
    if (choice == 1) {
      world.count("returns to a savepoint");
      deal.changes.clear();
      deal.changes.putAll(changes);
      deal.tokens.retainAll(tokens);
    }
  }

  private void order() {
    Request request = world.orders.next(true);
    if (use != null) {
      use.beforeSending(request);
    }
    submit(request);
  }

  private Outcome submit(Request request) {
    Outcome outcome = asRole(() -> Orders.describe(request), () -> earmark.submit(request));
    if (outcome instanceof Outcome.Granted granted) {
      Orders.enter(deal, request, granted.amounts());
    } else if (outcome instanceof Outcome.AlreadyDone
        && !deal.tokens.contains(request.id().orElseThrow())) {
      world.auditor.alreadyDone(request.id().orElseThrow());
    }
    return outcome;
  }

  private <T> T asRole(Supplier<String> what, Supplier<T> request) {
    Supplier<T> call = () -> server.call(() -> xid + " " + what.get(), request::get);
    return ruthless ? world.auditor.preempting(call) : call.get();
  }

  private void finish() {
    if (world.dice.chance(0.15)) {
      rollBack();
      if (use != null && !troubled && !world.auditor.records.isOpen(xid)) {
        use.undone();
      }
      return;
    }
    boolean onePhase = world.dice.chance(0.25);
    if (use != null) {
      use.beforeCommit();
    }
    if (marked != null) {
      commitByMark();
      return;
    }
    int code = coordinator.vote(resource, xid, onePhase);
    judge(code);
    if (code == XAResource.XA_OK && !onePhase) {
      world.pause();
      if (world.dice.chance(0.9)) {
        coordinator.decide(xid);
        world.pause();
      }
      coordinator.complete(resource, xid);
    } else if (code != XAResource.XA_RDONLY && !onePhase) {
      coordinator.complete(resource, xid);
    }
  }

  private void commitByMark() {
    boolean committed = false;
    try {
      committed = !marked.needsMark() || markAndCommit();
    } catch (EarmarkException e) {
      Client.tolerate(world, e);
      judge(
          e.code() == ErrorCode.TRANSACTION_ENDED
              ? XAException.XA_RBROLLBACK
              : XAException.XA_RBCOMMFAIL);
    }
    if (committed) {
      deal.offer();
      deal.confirm();
      world.count("commits");
    } else {
      deal.fail();
    }
    if (world.dice.chance(0.1)) {
      world.fault("marks of unknown fate");
      tell("an unknown outcome", marked.branch()::abandon);
    } else if (committed) {
      tell("its commit", marked::committed);
    } else {
      rollBack();
    }
  }

  /**
   * The application's transaction may stay open after the mark, past any deadline, and roll back.
   */
  private boolean markAndCommit() {
    try (Marker application = world.backend.marker()) {
      // It waits up to 10 s for its branch, and again for its quota.
      server.call(() -> "mark " + xid, 20 * SECOND, () -> marked.mark(application.connection()));
      judge(XAResource.XA_OK);
      world.pause();
      if (world.dice.chance(0.1)) {
        return false;
      }
      application.commit();
      world.count("commits by a mark");
      return true;
    }
  }

  /** A hold is a promise too: a vote against it needs a cause. */
  private void judge(int code) {
    // A deadline counts from the start of the batch that set it, which may have been held up.
    boolean late = 2 * (world.scheduler.now() - start) >= seconds * SECOND;
    boolean excused =
        late
            || troubled
            || server.stopping
            || code == XAException.XA_RBCOMMFAIL
            || !world.auditor.hasBeenCalmSince(begun)
            || (use != null && !use.pledge.isInForce());
    world.auditor.check(
        !Coordinator.isRollback(code) || excused,
        Guarantee.PROMISES,
        () -> deal + " lost its holds for no reason: XA code " + code);
    world.auditor.check(
        code != XAResource.XA_OK || !pinBroken || begun.jumps() != world.auditor.now().jumps(),
        Guarantee.PROMISES,
        () -> pinned + " changed under the pin of " + xid);
  }
}
