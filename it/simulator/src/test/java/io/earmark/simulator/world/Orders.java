package io.earmark.simulator.world;

import io.earmark.Change;
import io.earmark.QuotaHandle;
import io.earmark.Request;
import io.earmark.simulator.audit.Deal;
import io.earmark.simulator.schedule.Dice;
import io.earmark.simulator.schedule.Scheduler;
import io.earmark.simulator.store.SimulatedDatabase;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Makes up requests, and remembers the latest that have ids so that anyone can send them again. */
final class Orders {
  static final String STOCK = SimulatedDatabase.COLUMN.name();
  static final long LONGEST_WAIT = 200 * Scheduler.MILLI;

  private static final int REMEMBERED = 8;

  private final World world;
  private final List<Request> recent = new ArrayList<>();
  private int ids;

  Orders(World world) {
    this.world = world;
  }

  /**
   * One to three changes, each to another item. What a take-up-to got must be known to be audited.
   */
  Request next(boolean inTransaction) {
    Dice dice = world.dice;
    if (!recent.isEmpty() && world.sometimes("repeats", 0.15)) {
      world.fault("requests sent again");
      return dice.pick(recent);
    }
    boolean named = dice.chance(0.4);
    Map<String, Change> changes = new LinkedHashMap<>();
    for (int i = dice.chance(0.7) ? 1 : 3; i > 0; i--) {
      String key = dice.pick(world.keys);
      int amount = dice.between(1, 5);
      Change take =
          inTransaction && !named && dice.chance(0.2)
              ? Change.takeUpTo(STOCK, key, amount)
              : Change.take(STOCK, key, amount);
      changes.put(
          key,
          dice.chance(world.has("scarcity", 0.3) ? 0.3 : 0.47)
              ? Change.add(STOCK, key, amount)
              : take);
    }
    Request request = Request.of(changes.values());
    if (world.sometimes("waiting", 0.1)) {
      request = request.waitingUpTo(Duration.ofNanos(dice.below(LONGEST_WAIT)));
    }
    if (named) {
      request = request.withId(newId());
      recent.add(request);
      if (recent.size() > REMEMBERED) {
        recent.remove(0);
      }
    }
    return request;
  }

  String newId() {
    return "r" + ids++;
  }

  static String key(Change change) {
    return change.key().parts().get(0).toString();
  }

  /** Enters a request's changes, with these amounts, in a deal. */
  static void enter(Deal deal, Request request, List<BigDecimal> amounts) {
    for (int i = 0; i < amounts.size(); i++) {
      Change change = request.changes().get(i);
      long amount = amounts.get(i).longValueExact();
      deal.change(key(change), change.kind() == Change.Kind.ADD ? amount : -amount);
    }
    request.id().ifPresent(deal.tokens::add);
    request
        .promise()
        .filter(QuotaHandle.class::isInstance)
        .ifPresent(quota -> deal.tokens.add("quota " + quota.id()));
  }

  static String describe(Request request) {
    return request.changes().stream()
            .map(change -> change.kind() + " " + change.amount() + " " + key(change))
            .toList()
        + request.id().map(id -> " as " + id).orElse("")
        + request.promise().map(promise -> " using " + promise).orElse("");
  }
}
