package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.eventually;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import io.earmark.testkit.Relay;
import java.io.IOException;
import java.util.List;
import org.postgresql.ds.PGSimpleDataSource;

/** A primary with the shop's database, and a standby that streams from it through a relay. */
final class Pair implements AutoCloseable {

  final Postgres primary = Postgres.start();
  final Postgres standby;
  final Database onPrimary = Shop.install(primary.port());
  final Database onStandby;
  private final Relay stream = new Relay(onPrimary);
  private final String state;

  Pair(boolean synchronous) throws IOException {
    state = synchronous ? "sync" : "async";
    standby = primary.startStandby(((PGSimpleDataSource) stream.dataSource()).getPortNumbers()[0]);
    onStandby = new Database(standby.port(), onPrimary.name());
    if (synchronous) {
      onPrimary.execute("alter system set synchronous_standby_names = '*'");
      onPrimary.execute("select pg_reload_conf()");
    }
    connect();
  }

  String url() {
    return Shop.url(primary.port(), standby.port());
  }

  /** Keeps all that the primary writes from now on from the standby. */
  void cut() {
    stream.setUp(false);
    eventually().until(() -> states().isEmpty());
  }

  void connect() {
    stream.setUp(true);
    eventually().until(() -> states().contains(state));
  }

  private List<String> states() {
    return onPrimary.strings(
        "select sync_state from pg_stat_replication where state = 'streaming'");
  }

  /** Waits until queries on the standby see all that the primary has flushed. */
  void catchUp() {
    String end = onPrimary.strings("select pg_current_wal_flush_lsn()").get(0);
    String replayed = "select (pg_last_wal_replay_lsn() >= '" + end + "')::integer";
    eventually().until(() -> onStandby.number(replayed) == 1);
  }

  @Override
  public void close() throws IOException {
    try (primary;
        standby) {
      stream.close();
    }
  }
}
