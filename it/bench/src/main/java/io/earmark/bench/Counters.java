package io.earmark.bench;

import io.earmark.testkit.Postgres;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Tables of counters to run scripts on, a new one for each round, and their audit. */
final class Counters implements AutoCloseable {

  /** The rivals wait for a lock without limit, so Earmark gets the longest that it allows. */
  static final Duration PATIENCE = Duration.ofMinutes(10);

  private static final Duration SLACK = Duration.ofMinutes(1);
  private static final String UNTERMINATED =
      "select count(*) from earmark.mv_transaction where terminated_at is null";

  /** A page for each row, or SERIALIZABLE would merge its locks and see conflicts between rows. */
  private static final String TABLE =
      """
      create table %1$s (id integer primary key, n bigint not null, filler text not null)
        with (fillfactor = 10);
      insert into %1$s select id, 0, repeat('x', 400) from generate_series(0, %2$s - 1) id;
      analyze %1$s
      """;

  private final Site site;
  private final Narayana narayana;
  private final List<Session> sessions = new ArrayList<>();
  private int tables;

  Counters(Postgres postgres, Narayana narayana) {
    this.narayana = narayana;
    site = new Site(postgres, narayana, "", PATIENCE);
  }

  /** Runs a client for each source of scripts on a new table, and audits it. */
  Meter.Reading serve(
      Protocol protocol, List<Supplier<Script>> scripts, Duration warmUp, Duration window)
      throws SQLException, InterruptedException {
    List<Session> clients = open(protocol, scripts.size());
    site.database().execute("checkpoint");
    long opens = System.nanoTime() + warmUp.toNanos();
    Meter meter = new Meter(System::nanoTime, opens, opens + window.toNanos());
    try (Crowd crowd = new Crowd()) {
      for (int i = 0; i < clients.size(); i++) {
        Host host = new Host(clients.get(i), meter);
        Supplier<Script> own = scripts.get(i);
        crowd.add(() -> host.run(own.get()));
      }
      crowd.await(warmUp.plus(window).plus(SLACK));
    }
    audit(protocol, meter);
    return meter.reading();
  }

  /** Replaces the table and the sessions. A rival's table has no guards to pay for. */
  List<Session> open(Protocol protocol, int clients) throws SQLException {
    disconnect();
    tables++;
    site.database().execute(TABLE.formatted(table(), Script.ROWS));
    if (protocol.isEarmark()) {
      site.database()
          .execute(
              "select earmark.add_multiversion('%s', '%s')"
                  .formatted(table(), protocol == Protocol.EARMARK_TWO ? "two" : "many"));
    }
    while (sessions.size() < clients) {
      sessions.add(
          protocol.isEarmark()
              ? new EarmarkSession(
                  narayana.transactions(),
                  site.earmark().multiversion(table()),
                  protocol.locksEarly())
              : new SqlSession(site.database(), table(), protocol));
    }
    return List.copyOf(sessions);
  }

  /** Checks what plain SQL sees in each row of the latest table, once all have terminated. */
  void audit(Protocol protocol, Meter meter) throws InterruptedException {
    Site.settle(site.database(), UNTERMINATED);
    site.expect(0, "transactions left unterminated by " + protocol, UNTERMINATED);
    List<String> found = site.database().strings("select n from " + table() + " order by id");
    for (int row = 0; row < Script.ROWS; row++) {
      if (Long.parseLong(found.get(row)) != meter.writes(row)) {
        throw new RunFailed(
            "The books do not balance: %s writes of row %s by %s instead of %s."
                .formatted(found.get(row), row, protocol, meter.writes(row)));
      }
    }
    site.verify();
  }

  private String table() {
    return "counter_" + tables;
  }

  private void disconnect() throws SQLException {
    for (Session session : sessions) {
      session.close();
    }
    sessions.clear();
  }

  @Override
  public void close() throws SQLException {
    try (site) {
      disconnect();
    }
  }
}
