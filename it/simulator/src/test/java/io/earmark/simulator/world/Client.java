package io.earmark.simulator.world;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Numbers;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.connector.internal.PooledConnection;
import io.earmark.simulator.audit.Deal;
import io.earmark.simulator.audit.Guarantee;
import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** Does one thing after another through the API, for as long as the faults last. */
final class Client {
  private static final Set<ErrorCode> PASSING =
      EnumSet.of(
          ErrorCode.UNAVAILABLE,
          ErrorCode.BUSY,
          ErrorCode.OVERLOADED,
          ErrorCode.OUTCOME_UNKNOWN,
          ErrorCode.CLOSED,
          ErrorCode.TRANSACTION_ENDED);

  private final World world;
  private final Server server;
  private final PooledConnection connection;
  private final Earmark earmark;

  Client(World world, Server server) {
    this.world = world;
    this.server = server;
    this.connection = server.adapter.connect();
    this.earmark = connection.getConnection(null, null);
  }

  void run() {
    while (world.stormy) {
      try {
        act();
      } catch (EarmarkException e) {
        tolerate(world, e);
      }
      world.pause();
    }
  }

  /** Lets pass the errors that a fault or a rule can give, and no other. */
  static void tolerate(World world, EarmarkException e) {
    world.count("errors " + e.code());
    if (!e.code().isRefusal() && !PASSING.contains(e.code())) {
      throw new AssertionError("An error that no fault explains: " + e.getMessage(), e);
    }
  }

  private void act() {
    if (world.sometimes("promises", 0.25)) {
      world.wallet.tend(server, earmark);
    } else if (world.dice.chance(0.15)) {
      String key = world.dice.pick(world.keys);
      world.auditor.read(key, () -> read(key).value().longValueExact());
    } else if (world.sometimes("bulk", 0.05)) {
      inBulk();
    } else if (world.dice.chance(0.25)) {
      alone();
    } else {
      new Sale(world, server, connection.getXAResource(), earmark).run();
    }
  }

  private Numbers read(String key) {
    return server.call(() -> "read " + key, () -> earmark.escrow(Orders.STOCK).read(key));
  }

  private void alone() {
    Wallet.Card card = world.dice.chance(0.3) ? world.wallet.any() : null;
    if (card == null) {
      submit(world.orders.next(false));
      return;
    }
    Use use = new Use(world, card);
    use.beforeCommit();
    if (use.send(use.request(), this::submit) instanceof Outcome.Refused) {
      use.undone();
    }
  }

  private void inBulk() {
    List<Request> requests =
        Stream.generate(() -> world.orders.next(false)).limit(world.dice.between(1, 6)).toList();
    List<Deal> deals = requests.stream().map(this::offer).toList();
    List<CompletableFuture<Outcome>> results =
        server.call(() -> "in bulk", () -> earmark.commitAll(requests));
    for (int i = 0; i < requests.size(); i++) {
      CompletableFuture<Outcome> result = results.get(i);
      world.count("requests in bulk");
      // A result needs the courier's thread, and a stall that began earlier is not counted in a
      // call's time.
      world.scheduler.sleep(Math.max(0, server.machine.stalledUntil() - world.scheduler.now()));
      try {
        hear(requests.get(i), deals.get(i), () -> outcomeOf(result));
      } catch (EarmarkException e) {
        tolerate(world, e);
      }
    }
  }

  private static Outcome outcomeOf(CompletableFuture<Outcome> result) {
    try {
      return result.get(1, TimeUnit.HOURS);
    } catch (ExecutionException e) {
      throw new EarmarkException(((EarmarkException) e.getCause()).code(), "In bulk.", e);
    } catch (InterruptedException | TimeoutException e) {
      throw new AssertionError("A request in bulk got no result.", e);
    }
  }

  private Outcome submit(Request request) {
    return hear(request, offer(request), () -> earmark.submit(request));
  }

  private Deal offer(Request request) {
    Deal deal = world.auditor.call(request.id().orElse(null));
    Orders.enter(deal, request, request.changes().stream().map(Change::amount).toList());
    deal.offer();
    return deal;
  }

  private Outcome hear(Request request, Deal deal, Server.Call<Outcome, RuntimeException> answer) {
    try {
      Outcome outcome = server.call(() -> Orders.describe(request), answer);
      if (outcome instanceof Outcome.Granted) {
        world.count("commits");
        deal.confirm();
      } else {
        deal.fail();
      }
      if (outcome instanceof Outcome.AlreadyDone) {
        world.auditor.alreadyDone(request.id().orElseThrow());
      }
      return outcome;
    } catch (EarmarkException e) {
      if (e.code() != ErrorCode.OUTCOME_UNKNOWN) {
        deal.fail();
      }
      throw e;
    }
  }

  /** With every claim gone, each item can be taken down to its minimum and put back. */
  void emptyTheShelves() {
    try {
      for (String key : world.keys) {
        Numbers numbers = read(key);
        BigDecimal all = numbers.value().subtract(numbers.min());
        if (all.signum() > 0) {
          for (Change change :
              List.of(Change.take(Orders.STOCK, key, all), Change.add(Orders.STOCK, key, all))) {
            submit(Request.of(change)).orThrow();
          }
        }
      }
    } catch (EarmarkException e) {
      world.auditor.check(
          false, Guarantee.PROGRESS, () -> "long after the last fault: " + e.getMessage());
    }
  }
}
