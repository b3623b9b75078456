package io.earmark.bench;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.bistate.BiState;
import io.earmark.bistate.Changed;
import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.UnaryOperator;

/**
 * Hot rows that count what has been sold, under a CHECK and a limit on their sum, and the two ways
 * to sell from them. No run can reach either limit. It keeps the books of one trial.
 */
final class Allotments implements Market {

  /** What each row adds to the limit on the sum. */
  private static final long SHARE = 1_000_000_000;

  private static final String SELL = "update allotment set sold = sold + ? where id = ?";
  private static final String LOCK_NOT_AVAILABLE = "55P03";
  private static final Set<ErrorCode> TURNED_AWAY =
      Set.of(ErrorCode.IN_DOUBT, ErrorCode.BUSY, ErrorCode.LOST);

  private final AtomicLongArray acknowledged;

  /** So many units from one row. Rows are numbered from 0. */
  record Sale(int row, int quantity) {}

  /** One contender's way to the table. */
  interface Desk extends AutoCloseable {

    /** Within the thread's transaction. It may be {@link Unserved}. */
    void sell(Sale sale) throws Exception;

    /** How many transactions the database has in doubt. */
    long inDoubt();

    /** Waits for the table to be true, and checks its own records. */
    default void finish() throws InterruptedException {}

    @Override
    default void close() {}
  }

  Allotments(int rows) {
    acknowledged = new AtomicLongArray(rows);
  }

  void acknowledge(Sale sale) {
    acknowledged.addAndGet(sale.row(), sale.quantity());
  }

  @Override
  public Database open(Postgres postgres, Workload workload) {
    Database database = postgres.createDatabase();
    database.execute(
        """
        create table allotment (id integer primary key, sold bigint not null check (sold >= 0));
        insert into allotment select id, 0 from generate_series(0, %s) id
        """
            .formatted(acknowledged.length() - 1));
    return database;
  }

  /** The table is bi-state, with the sum declared. */
  Desk onEarmark(Floor floor, Container container) {
    Database database = floor.database;
    Schema.install(database.dataSource());
    database.execute(
        """
        select earmark.add_bi_state('allotment', max_undecided => 64);
        select earmark.add_sum('capacity', 'allotment', 'sold', max => %s)
        """
            .formatted(SHARE * acknowledged.length()));
    Site site = new Site(database, container.narayana, UnaryOperator.identity());
    BiState table = site.earmark().biState();
    return new Desk() {
      @Override
      public void sell(Sale sale) {
        try {
          Changed changed = table.execute(SELL, sale.quantity(), sale.row());
          Shop.requireSold((int) changed.least(), sale.row());
        } catch (EarmarkException e) {
          throw TURNED_AWAY.contains(e.code()) ? new Unserved(e) : e;
        }
      }

      @Override
      public long inDoubt() {
        return database.number(Limbo.AT_EARMARK);
      }

      @Override
      public void finish() throws InterruptedException {
        Site.finish(database);
        site.verify();
      }

      @Override
      public void close() {
        site.close();
      }
    };
  }

  /**
   * Plain XA. A row for the total would let one prepared transaction stop everyone, so each row has
   * a share of the limit instead. That costs no lock, and no share ever has to be moved.
   */
  static Desk blocking(Floor floor, Container container, int lockTimeoutMs) throws SQLException {
    floor.database.execute(
        "alter table allotment add share bigint not null default %s, add check (sold <= share)"
            .formatted(SHARE));
    for (Till till : floor.tills()) {
      till.update("set lock_timeout = " + lockTimeoutMs);
      till.connection().commit();
    }
    return new Desk() {
      @Override
      public void sell(Sale sale) throws Exception {
        try {
          Shop.requireSold(container.till().update(SELL, sale.quantity(), sale.row()), sale.row());
        } catch (SQLException e) {
          throw isLockTimeout(e) ? new Unserved(e) : e;
        }
      }

      @Override
      public long inDoubt() {
        return floor.database.number(
            "select count(*) from pg_prepared_xacts where database = current_database()");
      }
    };
  }

  /** One that fires just as the lock is granted can be reported as a cancelled query. */
  private static boolean isLockTimeout(SQLException e) {
    return LOCK_NOT_AVAILABLE.equals(e.getSQLState()) || "57014".equals(e.getSQLState());
  }

  @Override
  public List<String> audit(
      Database database, Workload workload, long committed, boolean recorded) {
    List<String> faults = new ArrayList<>();
    List<String> sold = database.strings("select sold from allotment order by id");
    Market.expect(faults, database, "rows", acknowledged.length(), "allotment");
    for (int row = 0; row < Math.min(sold.size(), acknowledged.length()); row++) {
      if (Long.parseLong(sold.get(row)) != acknowledged.get(row)) {
        faults.add(
            "row %s has sold %s instead of %s"
                .formatted(row, sold.get(row), acknowledged.get(row)));
      }
    }
    return faults;
  }
}
