package io.earmark.simulator.world;

import static io.earmark.simulator.schedule.Scheduler.MILLI;
import static io.earmark.simulator.schedule.Scheduler.SECOND;

import io.earmark.Earmark;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.simulator.audit.Auditor;
import io.earmark.simulator.audit.Guarantee;
import io.earmark.simulator.audit.Pledge;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The quotas and leases that have been granted lately. Any client on any server may use them. */
final class Wallet {
  private static final int KEPT = 6;

  /** One of them, with the auditor's view of it. */
  static final class Card {
    final Promise promise;
    final Pledge pledge;

    /** How many transactions are using it, or were when their server died. */
    int users;

    Card(Promise promise, Pledge pledge) {
      this.promise = promise;
      this.pledge = pledge;
    }
  }

  private final World world;
  private final List<Card> cards = new ArrayList<>();

  Wallet(World world) {
    this.world = world;
  }

  /** Null if there is none. */
  Card any() {
    return cards.isEmpty() ? null : world.dice.pick(cards);
  }

  /** Does something with a quota or lease, outside a transaction. */
  void tend(Server server, Earmark earmark) {
    Card card = any();
    int choice = card == null ? 0 : world.dice.between(0, 9);
    switch (choice) {
      case 0, 1, 2, 3 -> grant(server, earmark);
      case 4, 5, 6 -> renew(server, earmark, card);
      case 7 -> end(server, earmark, card);
      case 8 -> handOver(server, earmark, card, any());
      default -> {
        Standing standing =
            server.call(
                () -> "standing of " + card.promise,
                () ->
                    card.promise instanceof LeaseHandle lease
                        ? earmark.leases().standing(lease)
                        : earmark.quotas().standing((QuotaHandle) card.promise));
        if (standing.state() != Standing.State.ACTIVE) {
          card.pledge.denied(standing.describe());
        }
      }
    }
  }

  private long duration() {
    return world.dice.scaled(20, 5000) * MILLI;
  }

  private void grant(Server server, Earmark earmark) {
    String key = world.dice.pick(world.keys);
    long amount = world.dice.between(1, 10);
    long nanos = duration();
    Terms terms = Terms.lasting(Duration.ofNanos(nanos)).withId(world.orders.newId());
    List<Range> ranges =
        new ArrayList<>(
            List.of(Range.of(Orders.STOCK, key, amount, world.dice.chance(0.2) ? 2 : 0)));
    String second = world.dice.pick(world.keys);
    if (!second.equals(key)) {
      ranges.add(Range.take(Orders.STOCK, second, world.dice.between(1, 6)));
    }
    boolean lease = world.dice.chance(0.6);
    Supplier<Promise> grant =
        () ->
            server.call(
                () -> "grant of " + amount + " " + key + " for " + nanos / (double) SECOND,
                () ->
                    lease
                        ? earmark
                            .leases()
                            .grant(terms, ranges.stream().map(Reservation::escrow).toList())
                        : earmark.quotas().grant(terms, ranges));
    Auditor.Moment asked = world.auditor.now();
    Promise promise = grant.get();
    world.count(lease ? "leases" : "quotas");
    Pledge pledge = world.auditor.pledge(promise.toString(), key, amount, asked);
    pledge.lasts(asked, nanos);
    cards.add(new Card(promise, pledge));
    if (cards.size() > KEPT) {
      cards.remove(0);
    }
    if (world.sometimes("repeats", 0.1)) {
      world.fault("requests sent again");
      Promise again = grant.get();
      world.auditor.check(
          again.equals(promise),
          Guarantee.EXACTLY_ONCE,
          () -> promise + " was granted again as " + again);
    }
  }

  private void renew(Server server, Earmark earmark, Card card) {
    Duration more = Duration.ofNanos(duration());
    Auditor.Moment asked = world.auditor.now();
    try {
      server.call(
          () -> "renewal of " + card.promise + " for " + more,
          () ->
              card.promise instanceof LeaseHandle lease
                  ? earmark.leases().renew(lease, more)
                  : earmark.quotas().extend((QuotaHandle) card.promise, more));
      card.pledge.lasts(asked, more.toNanos());
    } catch (RefusedException e) {
      card.pledge.denied(e.getMessage());
    }
  }

  private void end(Server server, Earmark earmark, Card card) {
    card.pledge.doubt();
    Standing standing =
        server.call(
            () -> "end of " + card.promise,
            () ->
                card.promise instanceof LeaseHandle lease
                    ? earmark.leases().release(lease)
                    : earmark.quotas().cancel((QuotaHandle) card.promise));
    if (standing.state() != Standing.State.EXPIRED) {
      card.pledge.end();
    }
  }

  private void handOver(Server server, Earmark earmark, Card from, Card to) {
    if (from.promise instanceof LeaseHandle giver
        && to.promise instanceof LeaseHandle taker
        && !giver.equals(taker)
        && from.pledge.key.equals(to.pledge.key)) {
      from.pledge.spend(1);
      server.call(
          () -> "hand-over from " + giver + " to " + taker,
          () -> {
            earmark
                .leases()
                .handOver(giver, taker, Range.take(Orders.STOCK, from.pledge.key, 1), null);
            return true;
          });
      to.pledge.spend(-1);
    }
  }
}
