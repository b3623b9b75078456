package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.util.ArrayList;
import java.util.List;

/** A database with the shop's tables, the same for every contender, and the audit of its books. */
record Shop(Database database, int products) implements AutoCloseable {

  static final int HOT_PRODUCT = 1;

  /** More than the longest run can sell. */
  static final int OPENING_STOCK = 2_000_000_000;

  /** Creates a database with a product for each client and no orders. */
  static Shop open(Postgres postgres, Workload workload) {
    Database database = postgres.createDatabase();
    database.execute(
        """
        create table product (id integer primary key, stock integer not null);
        create table orders (
          id bigint generated always as identity primary key,
          product_id integer not null %s);
        insert into product select id, %s from generate_series(1, %s) id
        """
            .formatted(
                workload.foreignKey() ? "references product" : "",
                OPENING_STOCK,
                workload.clients()));
    return new Shop(database, workload.clients());
  }

  /**
   * Checks the tables against each other and against what the clients were told.
   *
   * @throws RunFailed naming each fault
   */
  void audit(long committed) {
    List<String> faults =
        new ArrayList<>(
            database.strings(
                """
                select format('product %%s has %%s orders, but its stock fell by %%s',
                              id, coalesce(sold, 0), coalesce(taken::text, 'an unknown amount'))
                from (select id, %s - stock::bigint as taken from product) stock
                full join (select product_id as id, count(*) as sold from orders group by 1) sales
                  using (id)
                where taken is distinct from coalesce(sold, 0)
                order by id
                """
                    .formatted(OPENING_STOCK)));
    expect(faults, "products", products, "product");
    expect(faults, "order rows", committed, "orders");
    expect(
        faults,
        "transactions left prepared",
        0,
        "pg_prepared_xacts where database = current_database()");
    if (!faults.isEmpty()) {
      throw new RunFailed("The books do not balance: " + String.join("; ", faults) + ".");
    }
  }

  private void expect(List<String> faults, String what, long expected, String rows) {
    long found = database.number("select count(*) from " + rows);
    if (found != expected) {
      faults.add(found + " " + what + " instead of " + expected);
    }
  }

  /** Drops the database, so that vacuuming it or writing it out cannot slow the next contender. */
  @Override
  public void close() {
    new Database(database.port(), "postgres")
        .execute("drop database " + database.name() + " with (force)");
  }
}
