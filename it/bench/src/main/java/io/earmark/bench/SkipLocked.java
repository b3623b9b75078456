package io.earmark.bench;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A row for each unit, taken with SKIP LOCKED. Each connection works through a stretch of its own,
 * so it seldom meets a locked row or a dead one.
 */
final class SkipLocked implements Contender {

  /** More than it can sell. */
  private static final int UNITS_A_SECOND = 12_000;

  private static final String TAKE =
      """
      delete from unit where ctid = (
        select ctid from unit where product_id = ? and number > ? order by number limit 1 for update skip locked)
      returning number""";

  private final Floor floor;
  private final long units;
  private final Map<Till, Long> places = new ConcurrentHashMap<>();

  SkipLocked(Floor floor) {
    this.floor = floor;
    units = UNITS_A_SECOND * (floor.length.toSeconds() + 1);
    floor.database.execute(
        """
        create table unit (product_id integer not null, number bigint not null);
        insert into unit select %s, generate_series(1, %s);
        alter table unit add primary key (product_id, number)"""
            .formatted(Shop.HOT_PRODUCT, units));
    floor.database.execute("vacuum (freeze, analyze) unit");
    floor.tills().forEach(till -> places.put(till, places.size() * units / floor.tills().size()));
  }

  @Override
  public Order client(int number) {
    return () ->
        floor.commit(
            till -> {
              long unit = till.number(TAKE, Shop.HOT_PRODUCT, requireNonNull(places.get(till)));
              if (unit < 0) {
                unit = till.number(TAKE, Shop.HOT_PRODUCT, 0L);
              }
              Shop.requireSold(unit < 0 ? 0 : 1, Shop.HOT_PRODUCT);
              places.put(till, unit);
              floor.workload.doWork();
              till.update(Shop.RECORD, Shop.HOT_PRODUCT);
            });
  }

  /** Counts the units that are left into the product's row, for the audit. */
  @Override
  public void settle() {
    floor.database.execute(
        "update product set stock = stock - %s + (select count(*) from unit) where id = %s"
            .formatted(units, Shop.HOT_PRODUCT));
  }
}
