package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.STOCK;
import static io.earmark.faults.failover.Shop.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.LeaseHandle;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.testkit.Database;
import jakarta.transaction.RollbackException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.XAConnection;

/** Load on a shop, and a record of what the shop has told its customers. */
final class Customers implements AutoCloseable {

  private static final int COUNT = 6;
  private static final int RESERVED = 5;
  private static final Duration TERM = Duration.ofHours(1);

  private final Shop shop;
  private final ExecutorService threads = Executors.newFixedThreadPool(COUNT);
  private final List<Future<?>> running = new ArrayList<>();
  private final Set<String> confirmed = ConcurrentHashMap.newKeySet();
  private final Set<String> declined = ConcurrentHashMap.newKeySet();
  private final Map<String, Promise> promises = new ConcurrentHashMap<>();
  private final AtomicInteger writeOffs = new AtomicInteger();
  private volatile boolean stopping;

  Customers(Shop shop) {
    this.shop = shop;
    for (int i = 0; i < COUNT; i++) {
      int customer = i;
      running.add(threads.submit(() -> visit(customer)));
    }
  }

  private Void visit(int customer) throws Exception {
    Random random = new Random(customer);
    XAConnection jdbc = null;
    for (int n = 0; !stopping; n++) {
      String id = customer + "-" + n;
      Promise promise = prepare(id, random.nextInt(4));
      if (promise != null && random.nextBoolean()) {
        continue;
      }
      if (jdbc == null) {
        jdbc =
            eventually()
                .ignoreExceptionsInstanceOf(SQLException.class)
                .until(shop::connect, c -> true);
      }
      if (!order(jdbc, id, 1 + random.nextInt(RESERVED - 1), promise)) {
        jdbc.close();
        jdbc = null;
      }
    }
    if (jdbc != null) {
      jdbc.close();
    }
    return null;
  }

  /** The calls outside a transaction. Each has an id, and is repeated until it is answered. */
  private Promise prepare(String id, int choice) {
    Terms terms = Terms.lasting(TERM).withId(id);
    Range range = Range.take(STOCK, "A", RESERVED);
    if (choice == 0) {
      promises.put(id, Shop.insist(() -> shop.earmark.quotas().grant(terms, range)));
    } else if (choice == 1) {
      promises.put(
          id, Shop.insist(() -> shop.earmark.leases().grant(terms, Reservation.escrow(range))));
    } else if (choice == 2) {
      Request request = Request.of(Change.take(STOCK, "A", 1)).withId(id);
      Shop.insist(() -> shop.earmark.submit(request).orThrow());
      writeOffs.incrementAndGet();
    }
    return promises.get(id);
  }

  private boolean order(XAConnection jdbc, String id, int quantity, Promise from) throws Exception {
    try {
      shop.transact(jdbc, shop.order(id, quantity, from));
      confirmed.add(id);
      return true;
    } catch (RefusedException e) {
      throw e;
    } catch (EarmarkException | SQLException | RollbackException e) {
      declined.add(id);
      return false;
    }
  }

  /** Waits until so many more orders have been confirmed, and some more promises made. */
  void awaitOrders(int more) throws Exception {
    int orders = confirmed.size() + more;
    int promised = promises.size() + more / 2;
    eventually()
        .until(
            () ->
                running.stream().anyMatch(Future::isDone)
                    || (confirmed.size() >= orders && promises.size() >= promised));
    for (Future<?> customer : running) {
      if (customer.isDone()) {
        customer.get();
      }
    }
  }

  /** Stops the load, recovers, and checks the database against all that the customers were told. */
  void audit(Database db) throws Exception {
    stopping = true;
    for (Future<?> customer : running) {
      customer.get(2, TimeUnit.MINUTES);
    }
    shop.recover(db);
    Set<String> orders = new HashSet<>(db.strings("select id from orders"));
    assertThat(confirmed.stream().filter(id -> !orders.contains(id))).as("lost orders").isEmpty();
    assertThat(declined.stream().filter(orders::contains)).as("declined, yet made").isEmpty();
    Shop.assertBalanced(db, writeOffs.get());
    assertThat(db.number("select count(*) from earmark.promise")).isEqualTo(promises.size());
    promises.forEach((id, promise) -> assertKept(promise, orders.contains(id), db, id));
  }

  private void assertKept(Promise promise, boolean ordered, Database db, String id) {
    if (promise instanceof QuotaHandle quota) {
      Standing standing = Shop.insist(() -> shop.earmark.quotas().standing(quota));
      assertThat(standing.state())
          .as(id)
          .isEqualTo(ordered ? Standing.State.USED : Standing.State.ACTIVE);
    } else if (promise instanceof LeaseHandle lease) {
      long used = ordered ? db.number("select quantity from orders where id = '" + id + "'") : 0;
      eventually()
          .untilAsserted(
              () ->
                  assertThat(Shop.insist(() -> shop.earmark.leases().reservations(lease)))
                      .as(id)
                      .extracting(reserved -> reserved.take().longValue())
                      .containsExactly(RESERVED - used));
    }
  }

  @Override
  public void close() {
    stopping = true;
    threads.shutdownNow();
  }
}
