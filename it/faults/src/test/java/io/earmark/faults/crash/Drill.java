package io.earmark.faults.crash;

import static io.earmark.faults.crash.Books.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Point;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * The faults. Each strikes a selling seller at named points, sees it sell again, and notes what
 * must become of the orders that it caught. {@link #audit} then checks those, and the books.
 */
final class Drill {

  /** Where an order's own thread stops. Any number of these can be reached at the same time. */
  static final Set<Point> ORDER_POINTS = EnumSet.range(Point.BEFORE_PREPARE, Point.AFTER_ONE_PHASE);

  private final Books books;
  private final Seller seller;
  private final Map<Stop, Boolean> mustBeBooked = new HashMap<>();
  private final Set<String> leftPrepared = new HashSet<>();

  Drill(Books books, Seller seller) {
    this.books = books;
    this.seller = seller;
  }

  /** The points of orders, and then one more, which may hold all others up. */
  static List<Point> everyOrderPointAnd(Point last) {
    List<Point> points = new ArrayList<>(ORDER_POINTS);
    points.add(last);
    return points;
  }

  /** SIGKILL, and a new start. */
  void kill(List<Point> points) throws Exception {
    killAt(points);
    seller.start().awaitSales(3);
  }

  /** SIGKILL, a second one in the midst of the recovery, and a new start. */
  void killTwice(List<Point> points) throws Exception {
    killAt(points);
    seller.arm(Point.IN_RECOVERY);
    seller.start().awaitStop(Point.IN_RECOVERY);
    kill(List.of());
  }

  private void killAt(List<Point> points) throws Exception {
    List<Stop> stops = stopAt(points);
    seller.kill();
    leftPrepared.addAll(books.prepared());
    stops.forEach(stop -> mustBeBooked.put(stop, stop.isDecided()));
  }

  /**
   * An immediate stop of PostgreSQL, and a new start. The seller is not restarted.
   *
   * @param goOnMeanwhile whether the stopped orders meet a database that is down, or one that is
   *     back and knows none of their connections
   */
  void crash(Postgres postgres, List<Point> points, boolean goOnMeanwhile) throws Exception {
    List<Stop> stops = stopAt(points);
    postgres.stopImmediately();
    if (goOnMeanwhile) {
      stops.forEach(stop -> seller.go(stop.point()));
      stops.forEach(stop -> books.answerTo(stop.order()));
    }
    postgres.startAgain();
    leftPrepared.addAll(books.prepared());
    resume(stops);
  }

  /** SIGSTOP, until all its deadlines have passed and a rival has sold, and then SIGCONT. */
  void freeze(List<Point> points, Seller rival) throws Exception {
    List<Stop> stops = stopAt(points);
    seller.freeze();
    for (Database database : books.databases()) {
      String last =
          database
              .strings(
                  """
                  select coalesce(max(deadline), now()) from earmark.owner
                  where state = 'active' and deadline < now() + '1 hour'""")
              .get(0);
      await("the deadlines")
          .until(() -> database.number("select (now() > '" + last + "')::integer") == 1);
      await("PostgreSQL to end a frozen batch")
          .until(() -> !points.contains(Point.IN_BATCH) || !Stop.isInBatch(database));
    }
    rival.sell();
    rival.awaitSales(10);
    rival.pause();
    // No deadline, and no rival's recovery, ends a prepared branch.
    stops.forEach(stop -> stop.confirm(books));
    seller.thaw();
    resume(stops);
    for (Stop stop : stops) {
      if (Set.of(Point.BEFORE_PREPARE, Point.BEFORE_ONE_PHASE, Point.BEFORE_MARK)
          .contains(stop.point())) {
        assertThat(books.answerTo(stop.order())).as(stop + ", too late").isEqualTo("unsold");
      }
    }
  }

  /** Cuts one connection in mid-commit. The seller has one database, and reaches it by a relay. */
  void cut(Relay relay, Cut cut, Cut.Fate fate) throws Exception {
    Stop stop = stopAnOrderWithAnId(cut.after);
    if (cut == Cut.EARMARK_ROLLBACK) {
      seller.pause();
      String ended = "select count(*) from earmark.owner where state not in ('active', 'prepared')";
      await("the sweeper").until(() -> books.databases().get(0).number(ended) == 0);
    }
    seller.arm(cut.looking());
    if (cut.looking() == Point.BEFORE_RECOVERY) {
      seller.awaitStop(Point.BEFORE_RECOVERY);
    }
    CompletableFuture<Relay.Intercepted> trap = relay.cutAt(cut.text(stop));
    seller.go(cut.after);
    Relay.Intercepted roundTrip = trap.get(90, TimeUnit.SECONDS);
    leftPrepared.addAll(books.prepared().stream().filter(stop::owns).toList());
    assertThat(roundTrip.text()).containsPattern("commit|COMMIT PREPARED|PREPARE TRANSACTION");
    if (cut.looking() == Point.BEFORE_FENCE) {
      seller.awaitStop(Point.BEFORE_FENCE);
    } else {
      books.answerTo(stop.order());
    }
    if (fate == Cut.Fate.LATE) {
      letItLook(cut.looking());
      roundTrip.deliver();
    } else if (fate == Cut.Fate.LOST) {
      roundTrip.drop();
    } else {
      roundTrip.deliver();
      assertThat(stop.state(books)).as(cut + " has committed").matches(cut.whenCommitted());
    }
    if (cut == Cut.EARMARK_ROLLBACK) {
      seller.sell();
    }
    resume(List.of(stop));
    assertThat(books.answerTo(stop.order())).as(cut + " " + fate).isNotEqualTo("unknown");
  }

  private void letItLook(Point looking) throws SQLException {
    Database database = books.databases().get(0);
    String fences =
        """
        select (select count(*) from earmark.lane where fenced) + count(*) from pg_stat_activity
        where datname = current_database() and wait_event_type = 'Lock' and query like '%set fenced%'""";
    long before = database.number("select count(*) from earmark.lane where fenced");
    seller.go();
    if (looking == Point.BEFORE_FENCE) {
      // If part of the batch has arrived, the fence waits for the rest.
      await("the fence").until(() -> database.number(fences) > before);
    } else {
      seller.stopAt(looking);
    }
  }

  Stop stopAnOrderWithAnId(Point point) throws SQLException {
    Stop stop = seller.stopAt(point);
    while (stop.order().startsWith(Operation.PLAIN.name())) {
      seller.go(point);
      books.answerTo(stop.order());
      stop = seller.stopAt(point);
    }
    return stop;
  }

  /** Stops a thread at each point, and returns the orders among them. */
  private List<Stop> stopAt(Collection<Point> points) throws SQLException {
    List<Point> ofOrders = points.stream().filter(ORDER_POINTS::contains).toList();
    for (Point point : ofOrders) {
      seller.arm(point);
    }
    List<Stop> stops = ofOrders.stream().map(seller::awaitStop).toList();
    for (Point point : points) {
      if (!ofOrders.contains(point)) {
        seller.stopAt(point);
      }
    }
    return stops;
  }

  private void resume(List<Stop> stops) {
    seller.go();
    for (Stop stop : stops) {
      String answer = books.answerTo(stop.order());
      if (!stop.isOpen()) {
        mustBeBooked.put(stop, stop.isDecided());
      } else if (!answer.equals("unknown")) {
        mustBeBooked.put(stop, answer.equals("sold"));
      }
    }
    seller.awaitSales(3);
  }

  /** Checks the books, and the fate of each order that a fault has caught. */
  void audit() {
    seller.pause();
    books.audit();
    mustBeBooked.forEach(
        (stop, booked) ->
            assertThat(books.has(stop.order())).as(stop.toString()).isEqualTo(booked));
    mustBeBooked.clear();
    seller.sell();
  }

  /** How many branches were found prepared after a fault. An audit shows that all have ended. */
  int recovered() {
    return leftPrepared.size();
  }
}
