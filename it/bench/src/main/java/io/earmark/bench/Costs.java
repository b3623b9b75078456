package io.earmark.bench;

import io.earmark.bench.Row.Figure;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.util.List;

/** What has been spent on the database, by everyone. Narayana's own log is not counted. */
record Costs(long roundTrips, long flushes, long walBytes) {

  static final Costs NONE = new Costs(0, 0, 0);

  /** So far. A session reports its flushes within a second of them, and when it ends. */
  static Costs now(Postgres postgres) {
    Database server = new Database(postgres.port(), "postgres");
    return new Costs(
        Wire.roundTrips(),
        server.number("select wal_sync from pg_stat_wal"),
        server.number("select pg_current_wal_insert_lsn() - '0/0'"));
  }

  Costs since(Costs earlier) {
    return plus(new Costs(-earlier.roundTrips, -earlier.flushes, -earlier.walBytes));
  }

  Costs plus(Costs other) {
    return new Costs(
        roundTrips + other.roundTrips, flushes + other.flushes, walBytes + other.walBytes);
  }

  List<Figure> per(long orders) {
    return List.of(
        new Figure("roundTrips", "trips", 2, (double) roundTrips / orders),
        new Figure("flushes", "flushes", 2, (double) flushes / orders),
        new Figure("walBytes", "WAL bytes", 0, (double) walBytes / orders));
  }
}
