package io.earmark.simulator.twin;

import io.earmark.internal.postgres.Schema;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;

/** Makes PostgreSQL databases whose clock a test sets. */
public final class Twins {
  /** Earmark's SQL then finds these in place of the built-in clocks. Only this database changes. */
  private static final String CLOCK =
      """
      create sequence public.clock;
      alter function pg_catalog.now() rename to real_now;
      alter function pg_catalog.clock_timestamp() rename to real_clock_timestamp;
      create function pg_catalog.now() returns timestamptz language plpgsql stable as $$
        begin return (select timestamptz 'epoch' + (last_value || ' us')::interval from public.clock); end $$;
      create function pg_catalog.clock_timestamp() returns timestamptz language sql as 'select pg_catalog.now()'""";

  private Twins() {}

  public static Database fresh() {
    return Postgres.shared().copyOf("twin", Twins::install);
  }

  private static void install(Database db) {
    db.execute(CLOCK);
    Schema.install(db.dataSource());
    db.execute(
        """
        alter function earmark.mark set lock_timeout = '20ms';
        create table product (code text primary key, name text, stock integer, low integer, high integer);
        select earmark.add_column('product.stock', min => 'low', max => 'high')""");
  }
}
