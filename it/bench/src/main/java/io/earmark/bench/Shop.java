package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** Products, and a row for each unit that is ordered. */
final class Shop implements Market {

  static final int HOT_PRODUCT = 1;

  /** More than the longest run can sell. */
  static final int OPENING_STOCK = 2_000_000_000;

  static final String GOVERN = "select earmark.add_column('product.stock', min => '0')";
  static final String RECORD = "insert into orders (product_id) values (?)";

  private static final String TAKE =
      "update product set stock = stock - 1 where id = ? and stock >= 1";

  /** Takes one unit by a conditional UPDATE, which locks the row until the transaction ends. */
  static void take(Till till, int product) throws SQLException {
    requireSold(till.update(TAKE, product), product);
  }

  static void requireSold(int rows, int product) {
    if (rows != 1) {
      throw new RunFailed("Product " + product + " is sold out.");
    }
  }

  /** At least a product for each client. */
  private static int products(Workload workload) {
    return Math.max(workload.clients(), workload.items());
  }

  @Override
  public Database open(Postgres postgres, Workload workload) {
    String tables =
        """
        create table product (id integer primary key, stock integer not null) with (fillfactor = 90);
        create table orders (
          id bigint generated always as identity primary key,
          product_id integer not null %s);
        insert into product select id, %s from generate_series(1, %s) id
        """
            .formatted(
                workload.foreignKey() ? "references product" : "",
                OPENING_STOCK,
                products(workload));
    return postgres.copyOf(
        tables,
        fresh -> {
          fresh.execute(tables);
          fresh.execute("vacuum (freeze, analyze) product");
        });
  }

  @Override
  public List<String> audit(
      Database database, Workload workload, long committed, boolean recorded) {
    String sales =
        recorded
            ? "select product_id as id, count(*) as sold from orders group by 1"
            : "select %s as id, %s as sold".formatted(HOT_PRODUCT, committed);
    List<String> faults =
        new ArrayList<>(
            database.strings(
                """
                select format('product %%s has %%s orders, but its stock fell by %%s',
                              id, coalesce(sold, 0), coalesce(taken::text, 'an unknown amount'))
                from (select id, %s - stock::bigint as taken from product) stock
                full join (%s) sales using (id)
                where taken is distinct from coalesce(sold, 0)
                order by id limit 10
                """
                    .formatted(OPENING_STOCK, sales)));
    Market.expect(faults, database, "products", products(workload), "product");
    Market.expect(faults, database, "order rows", recorded ? committed : 0, "orders");
    return faults;
  }
}
