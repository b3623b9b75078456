package io.earmark.bench;

import io.earmark.Escrow;
import io.earmark.Range;
import io.earmark.Terms;
import io.earmark.bench.Contender.Order;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;

/** Products to take from, quotas on the hot one, and the audit of both. */
final class Stockroom implements AutoCloseable {

  static final String STOCK = "product.stock";
  private static final int GRANTERS = 200;
  private static final String UNSETTLED =
      """
      select (select count(*) from earmark.version where terminated_at is null)
           + (select count(*) from earmark.claim c join earmark.owner o on o.id = c.owner
              where o.kind = 'transaction')
      """;

  private final Narayana narayana;
  private final Site site;
  private final AtomicLongArray taken;

  /** The products are numbered from 1, which is the hot one. */
  Stockroom(Postgres postgres, Narayana narayana, int products) {
    this.narayana = narayana;
    taken = new AtomicLongArray(products + 1);
    site = new Site(postgres, narayana, tables(products));
  }

  static String tables(int products) {
    return """
        create table product (id integer primary key, stock integer not null);
        insert into product select id, %s from generate_series(1, %s) id;
        select * from earmark.add_column('product.stock', min => '0')
        """
        .formatted(Shop.OPENING_STOCK, products);
  }

  /** Grants quotas of one unit each on the hot product. */
  void grantQuotas(int count, Supplier<Duration> lasting) throws InterruptedException {
    Range unit = Range.take(STOCK, Shop.HOT_PRODUCT, 1);
    Crowd.grant(
        count,
        GRANTERS,
        number -> site.earmark().quotas().grant(Terms.lasting(lasting.get()), unit));
  }

  /** A transaction that takes one unit, does nothing else, and commits. */
  Order take(int product) {
    Escrow stock = site.earmark().escrow(STOCK);
    Order transaction = narayana.inTransaction(() -> stock.take(product, 1));
    return () -> {
      transaction.place();
      taken.incrementAndGet(product);
    };
  }

  /** Whether any quota has yet to be cleared away. */
  boolean hasQuotas() {
    return site.database()
            .number(
                "select count(*) from (select from earmark.owner where kind = 'quota' limit 1) one")
        > 0;
  }

  /** Checks each product's stock against the commits, and what is held against the quotas. */
  void audit(int openQuotas) throws InterruptedException {
    Site.settle(site.database(), UNSETTLED);
    for (int product = 1; product < taken.length(); product++) {
      site.expect(
          taken.get(product),
          "units gone from product " + product,
          "select " + Shop.OPENING_STOCK + " - stock from product where id = " + product);
    }
    site.expect(
        openQuotas,
        "quotas in force",
        "select count(*) from earmark.promise where state = 'active' and expires_at > now()");
    site.expect(
        openQuotas, "units held", "select coalesce(sum(held), 0)::bigint from earmark.item");
    site.verify();
  }

  @Override
  public void close() {
    site.close();
  }
}
