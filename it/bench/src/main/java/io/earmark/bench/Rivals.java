package io.earmark.bench;

import java.io.IOException;
import java.sql.SQLException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntSupplier;

/**
 * The ways to sell from the {@link Shop} without Earmark. None holds a connection for longer than
 * it must.
 */
final class Rivals {

  private static final String ONE_STATEMENT =
      """
      with taken as (update product set stock = stock - 1 where id = ? and stock >= 1 returning id)
      insert into orders (product_id) select id from taken""";

  private static final String IF_UNCHANGED =
      """
      with taken as (update product set stock = stock - 1, version = version + 1 where id = ? and version = ? returning id)
      insert into orders (product_id) select id from taken""";

  /** What a client does to order one product. */
  private interface Sale {
    void of(int product) throws Exception;
  }

  private Rivals() {}

  private static Contender selling(Floor floor, Sale sale) {
    return client -> {
      IntSupplier demand = floor.workload.demand(client);
      return () -> sale.of(demand.getAsInt());
    };
  }

  private static void takeFirst(Floor floor, Till till, int product) throws Exception {
    Shop.take(till, product);
    floor.workload.doWork();
    till.update(Shop.RECORD, product);
  }

  /** A conditional UPDATE, then the work. */
  static Contender rowLock(Floor floor) {
    return selling(floor, product -> floor.commit(till -> takeFirst(floor, till, product)));
  }

  /** The same, but each client has a product of its own. */
  static Contender noContention(Floor floor) {
    return client -> () -> floor.commit(till -> takeFirst(floor, till, client));
  }

  /** Either of those, in two phases beside a resource that does nothing. */
  static Contender inTwoPhases(Floor floor, boolean contended) throws Exception {
    Container container = new Container(floor, true);
    return new Contender() {
      @Override
      public Order client(int number) {
        IntSupplier demand = contended ? floor.workload.demand(number) : () -> number;
        return container.inTransaction(
            () -> {
              Till till = container.till();
              // Last, so that the row's lock is given up first.
              container.narayana.enlist(new IdleResource());
              takeFirst(floor, till, demand.getAsInt());
            });
      }

      @Override
      public void close() throws IOException {
        container.close();
      }
    };
  }

  /** Reads a version, works, and starts again if the version has changed. */
  static Contender optimistic(Floor floor) throws SQLException {
    commitEachStatement(floor);
    floor.database.execute("alter table product add version bigint not null default 0");
    return selling(
        floor,
        product -> {
          for (int losses = 0; !triesOnce(floor, product); losses++) {
            LockSupport.parkNanos(
                ThreadLocalRandom.current().nextLong(100_000L << Math.min(losses, 10)));
            if (Thread.interrupted()) {
              throw new InterruptedException();
            }
          }
        });
  }

  private static boolean triesOnce(Floor floor, int product) throws Exception {
    AtomicLong found = new AtomicLong();
    floor.commit(
        till ->
            found.set(
                till.number("select version from product where id = ? and stock >= 1", product)));
    Shop.requireSold(found.get() < 0 ? 0 : 1, product);
    floor.workload.doWork();
    floor.commit(till -> found.set(till.update(IF_UNCHANGED, product, found.get())));
    return found.get() == 1;
  }

  /** The work and the insert, then a conditional UPDATE and the commit. */
  static Contender updateLast(Floor floor) {
    return selling(
        floor,
        product -> {
          floor.workload.doWork();
          floor.commit(
              till -> {
                till.update(Shop.RECORD, product);
                Shop.take(till, product);
              });
        });
  }

  /** The work, then all the rest in one statement that commits by itself. */
  static Contender oneStatement(Floor floor) throws SQLException {
    commitEachStatement(floor);
    return selling(
        floor,
        product -> {
          floor.workload.doWork();
          floor.commit(till -> Shop.requireSold(till.update(ONE_STATEMENT, product), product));
        });
  }

  /** A conditional UPDATE that commits by itself, and no order row. */
  static Contender rowLockAlone(Floor floor) throws SQLException {
    commitEachStatement(floor);
    return new Contender() {
      @Override
      public Order client(int number) {
        return () -> {
          floor.commit(till -> Shop.take(till, Shop.HOT_PRODUCT));
          floor.workload.doWork();
        };
      }

      @Override
      public boolean recordsSales() {
        return false;
      }
    };
  }

  private static void commitEachStatement(Floor floor) throws SQLException {
    for (Till till : floor.tills()) {
      till.connection().setAutoCommit(true);
    }
  }
}
