package io.earmark.bench;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.Request;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One client of {@link TpcC}. All the lines of an order go in one statement, in the order of their
 * items.
 */
final class Terminal implements Style.Steps {

  private static final int ITEMS = 100_000;

  private static final String TERMS =
      """
      select (10000 * (1 - c.discount) * (1 + w.tax + d.tax))::bigint
      from customer c, district d, warehouse w where c.district = ? and c.id = ? and d.id = c.district and w.id = 1""";

  private static final String NUMBER =
      "update district set next_order = next_order + 1 where id = ? returning next_order - 1";

  private static final String STOCK =
      """
      with wanted as (select item, sum(n) as n, count(*) as lines from unnest(?::integer[], ?::integer[]) w (item, n) group by 1),
      locked as (select w.* from (select * from wanted order by item) w,
                   lateral (select from stock where item = w.item for no key update) s),
      taken as (
        update stock s set quantity = quantity - n + case when quantity - n < 10 then 91 else 0 end,
                           ytd = ytd + n, orders = orders + lines
        from locked w where s.item = w.item returning lines)
      select coalesce(sum(lines), 0) from taken""";

  private static final String ORDER =
      """
      with o as (insert into orders values (?, ?, ?, now(), ?) returning district, id),
      n as (insert into new_order select * from o)
      insert into order_line
      select o.district, o.id, w.number, w.item, w.n, w.n * (select price from item where id = w.item),
             (select info from stock where item = w.item)
      from o, unnest(?::integer[], ?::integer[]) with ordinality w (item, n, number)""";

  private static final String BY_NAME =
      "select (array_agg(id order by id))[(count(*) + 1) / 2] from customer where district = ? and last = ?";

  private static final String PAY =
      """
      with paid as (
        update customer set balance = balance - p.amount, ytd = ytd + p.amount, payments = payments + 1,
                            data = case when bad_credit then left(p.amount || ' ' || data, 500) else data end
        from (select ?::numeric) p (amount) where district = ? and id = ? returning district, id, p.amount)
      insert into history select district, id, now(), amount from paid""";

  /** The warehouse last, since it is the hotter row. */
  private static final String TOTALS =
      "update district set ytd = ytd + ? where id = ?; update warehouse set ytd = ytd + ? where id = 1";

  private final SplittableRandom random;
  private final Duration work;
  private final AtomicLong declined;

  Terminal(int client, Duration work, AtomicLong declined) {
    this.random = new SplittableRandom(client);
    this.work = work;
    this.declined = declined;
  }

  @Override
  public void run(Style style, Callable<Till> till, @Nullable Earmark earmark) throws Exception {
    // Their shares of the full mix.
    if (random.nextInt(45 + 43) < 45) {
      newOrder(style, till.call());
    } else {
      payment(style, till, earmark);
    }
  }

  /** Order numbers must have no gap, so every style locks the district for its next one. */
  private void newOrder(Style style, Till till) throws SQLException, Style.Declined {
    int district = random.nextInt(1, 11);
    int customer = skewed(1023, 1, 3000);
    int[] items =
        IntStream.generate(() -> skewed(8191, 1, ITEMS)).limit(random.nextInt(5, 16)).toArray();
    int[] quantities = random.ints(items.length, 1, 11).toArray();
    if (random.nextInt(100) == 0) {
      items[items.length - 1] = ITEMS + 1;
    }
    till.number(TERMS, district, customer);
    long number = style == Style.ROW_LOCK ? till.number(NUMBER, district) : 0;
    if (till.number(STOCK, items, quantities) < items.length) {
      declined.incrementAndGet();
      throw new Style.Declined();
    }
    if (number == 0) {
      number = till.number(NUMBER, district);
    }
    till.update(ORDER, district, (int) number, customer, items.length, items, quantities);
  }

  private void payment(Style style, Callable<Till> connection, @Nullable Earmark earmark)
      throws Exception {
    int district = random.nextInt(1, 11);
    BigDecimal amount = BigDecimal.valueOf(random.nextInt(100, 500_001), 2);
    if (earmark != null) {
      earmark
          .submit(
              Request.of(
                  Change.add("warehouse.ytd", 1, amount),
                  Change.add("district.ytd", district, amount)))
          .orThrow();
    } else if (style == Style.ROW_LOCK) {
      connection.call().update(TOTALS, amount, district, amount);
    }
    TimeUnit.MILLISECONDS.sleep(work.toMillis());
    Till till = connection.call();
    int customer =
        random.nextInt(100) < 60
            ? (int) till.number(BY_NAME, district, skewed(255, 0, 999))
            : skewed(1023, 1, 3000);
    till.update(PAY, amount, district, customer);
    if (style == Style.UPDATE_LAST) {
      till.update(TOTALS + Style.AND_COMMIT, amount, district, amount);
    }
  }

  /** The specification's NURand. */
  private int skewed(int mask, int least, int most) {
    return (random.nextInt(mask + 1) | random.nextInt(least, most + 1)) % (most - least + 1)
        + least;
  }
}
