package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.STOCK;
import static io.earmark.faults.failover.Shop.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Terms;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code pg_dump}, and a restore into a new cluster, as docs/backup.md has them. */
@Tag("installed")
class DumpTest {

  private static final Terms DAY = Terms.lasting(Duration.ofDays(1));
  private static final Request WRITE_OFF = Request.of(Change.take(STOCK, "A", 1)).withId("broken");

  private Programs programs;
  private Database original;

  @BeforeEach
  void startServer() throws IOException {
    programs = new Programs();
    original = Shop.install(programs.startPostgres("original"));
    original.execute(
        """
        create role shop_run login;
        create table seat (id integer primary key, gone text, taken boolean, buyer text);
        alter table seat drop gone;
        insert into seat select n, false from generate_series(1, 20) n;
        create table page (id integer primary key, words text);
        insert into page values (1, 'draft');
        select earmark.add_table('seat'), earmark.add_multiversion('page');
        select earmark.set_access('shop_run', 'run')""");
  }

  @AfterEach
  void stopServers() throws IOException {
    programs.close();
  }

  private static String address(Database db) {
    return "postgresql://postgres@127.0.0.1:" + db.port() + "/" + db.name();
  }

  private void dump() {
    programs.run("pg_dump", "--format=custom", "--file=shop.dump", address(original));
  }

  private Database restore(String option) throws IOException {
    int port = programs.startPostgres("restored");
    Database cluster = new Database(port, "postgres");
    cluster.execute("create role shop_run login");
    cluster.execute("create database shop");
    Database db = new Database(port, "shop");
    programs.run("pg_restore", "--exit-on-error", option, "--dbname=" + address(db), "shop.dump");
    return db;
  }

  private static Shop on(Database db) {
    String url = Shop.url(db.port());
    return new Shop(
        url, Shop.source(url.replace("=postgres", "=shop_run")), Duration.ofSeconds(10));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--single-transaction", "--jobs=2"})
  void openLeasesAndAllOtherPromisesAreKept(String option) throws Exception {
    LeaseHandle lease;
    QuotaHandle quota;
    UUID withheld;
    try (Shop shop = on(original)) {
      lease =
          shop.earmark
              .leases()
              .grant(
                  DAY,
                  Reservation.escrow(STOCK, "A", 10),
                  Reservation.slot("seat", "id > 10"),
                  Reservation.valueChange("seat.taken", 1).showing(true));
      quota = shop.earmark.quotas().grant(DAY, Range.take(STOCK, "A", 5));
      shop.commit(shop.order("before", 4, lease));
      shop.earmark.submit(WRITE_OFF).orThrow();
      withheld = editWithheld(shop);
      dump();
    }

    Database db = restore(option);

    // The new cluster may give the table its old number, though its columns have new ones.
    db.execute("update earmark.temporary_value set table_oid = 'seat'::regclass");
    assertThatThrownBy(() -> db.execute("update product set stock = 10"))
        .hasMessageContaining("EM-104");
    assertThatThrownBy(() -> db.execute("update seat set buyer = 'x' where id = 11"))
        .hasMessageContaining("EM-104");
    Shop.assertBalanced(db, 1);
    try (Shop shop = on(db)) {
      assertThat(shop.stock.read("A").held()).isEqualTo("11");
      assertThat(shop.earmark.submit(WRITE_OFF)).isInstanceOf(Outcome.AlreadyDone.class);
      shop.commit(shop.order("quota", 5, quota));
      shop.commit(shop.order("lease", 6, lease));
      shop.commit(
          sql -> {
            shop.earmark.use(lease);
            shop.earmark.bind(sql);
            try (Statement statement = sql.createStatement()) {
              statement.execute("update seat set buyer = 'holder' where id = 11");
            }
          });
      assertThat(shop.stock.read("A").held()).isZero();
      shop.earmark.leases().release(lease);
      shop.earmark.terminate(withheld);

      eventually().until(() -> db.number("select count(*) from seat where taken") == 0);
      eventually().until(() -> db.strings("select words from page").contains("final"));
      assertThat(db.strings("select buyer from seat where buyer is not null"))
          .containsExactly("holder");
      Shop.assertBalanced(db, 1);
    }
  }

  private static UUID editWithheld(Shop shop) {
    UUID[] id = new UUID[1];
    shop.commit(
        sql -> {
          shop.earmark.multiversion("page").update(1, Map.of("words", "final"));
          id[0] = shop.earmark.withholdTermination();
        });
    return id[0];
  }

  /** Why the manual asks for a pause in sales, or a physical backup. */
  @Test
  void aDumpBetweenTheTwoPhasesHasEarmarksBranchAndNotTheOrder() throws Exception {
    try (Shop shop = on(original)) {
      shop.decideAnOrderAnd(this::dump);
    }

    Database db = restore("--single-transaction");

    assertThat(original.strings("select id from orders")).containsExactly("decided");
    assertThat(db.strings("select id from orders")).isEmpty();
    assertThat(Shop.inDoubt(db)).containsExactly("earmark");
    try (Admin admin = Admin.connect(db.dataSource())) {
      assertThat(admin.verify().faults()).isEmpty();
    }
  }
}
