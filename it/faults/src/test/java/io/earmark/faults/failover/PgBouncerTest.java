package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkEvent;
import io.earmark.LeaseHandle;
import io.earmark.Reservation;
import io.earmark.Subscription;
import io.earmark.Terms;
import io.earmark.internal.postgres.Schema;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.testkit.Database;
import java.io.IOException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Earmark and its application behind PgBouncer, in transaction pooling. */
@Tag("installed")
class PgBouncerTest {

  /** Each transaction gets another server connection than the last, with no state left on it. */
  private static final String SETTINGS =
      """
      [databases]
      shop = host=127.0.0.1 port=%1$d dbname=shop pool_size=4
      earmark = host=127.0.0.1 port=%1$d dbname=shop pool_size=6
      single = host=127.0.0.1 port=%1$d dbname=shop pool_size=1
      [pgbouncer]
      listen_addr = 127.0.0.1
      listen_port = %2$d
      unix_socket_dir =
      auth_type = trust
      auth_file = users.txt
      pool_mode = transaction
      ignore_startup_parameters = extra_float_digits
      server_round_robin = 1
      server_reset_query_always = 1
      """;

  private static final Terms DAY = Terms.lasting(Duration.ofDays(1));

  private Programs programs;
  private Database db;
  private int port;
  private Process bouncer;

  @BeforeEach
  void startServers() throws IOException {
    programs = new Programs();
    db = Shop.install(programs.startPostgres("data"));
    port = programs.freePort();
    programs.write("users.txt", "\"postgres\" \"\"\n");
    programs.write("pgbouncer.ini", SETTINGS.formatted(db.port(), port));
    startBouncer();
  }

  private void startBouncer() throws IOException {
    bouncer = programs.start("pgbouncer", Programs.find("pgbouncer"), "pgbouncer.ini");
    eventually()
        .ignoreExceptions()
        .untilAsserted(() -> Shop.source(url("shop")).getConnection().close());
  }

  @AfterEach
  void stopServers() throws IOException {
    programs.close();
  }

  private String url(String pool) {
    return new Database(port, pool).url() + "&prepareThreshold=0";
  }

  private Shop shop() {
    return new Shop(url("shop"), Shop.source(url("earmark")), Duration.ofSeconds(10));
  }

  @Test
  void ordersQuotasAndLeasesOutlastAKillOfThePooler() throws Exception {
    try (Shop shop = shop();
        Customers customers = new Customers(shop)) {
      customers.awaitOrders(100);

      shop.decideAnOrderAnd(() -> Programs.kill(bouncer));
      startBouncer();

      customers.awaitOrders(100);
      customers.audit(db);
      assertThat(db.strings("select id from orders")).contains("decided");
    }
  }

  @Test
  void aSlotLetsInItsBoundHolderAloneAndItsEndIsAnnounced() throws Exception {
    db.execute(
        "create table seat (id integer primary key, sold boolean); insert into seat values (1, false)");
    Shop.Work sell =
        sql -> {
          try (Statement statement = sql.createStatement()) {
            statement.execute("update seat set sold = true");
          }
        };
    List<EarmarkEvent> heard = new CopyOnWriteArrayList<>();
    try (Shop shop = shop()) {
      shop.adapter().subscribe(Subscription.named("desk"), heard::add);
      LeaseHandle lease = shop.earmark.leases().grant(DAY, Reservation.slot("seat", "id < 10"));

      shop.commit(
          sql -> {
            shop.earmark.use(lease);
            shop.earmark.bind(sql);
            sell.run(sql);
          });

      assertThatThrownBy(() -> shop.commit(sell)).hasMessageContaining("EM-104");
      shop.earmark.leases().revoke(lease, "sold");
      eventually().until(() -> !heard.isEmpty());
      shop.commit(sell);
    }
    assertThat(heard.get(0).type()).isEqualTo(EarmarkEvent.Type.REVOKED);
    assertThat(db.number("select count(*) from pg_locks where locktype = 'advisory'")).isZero();
    Shop.assertBalanced(db, 0);
  }

  @Test
  void theOperatorsToolInstallsAndVerifiesThroughIt() {
    db.execute("drop schema earmark cascade");
    DataSource pooled = Shop.source(url("earmark"));

    assertThat(Schema.install(pooled)).isZero();

    db.execute("select earmark.add_column('product.stock', min => '0')");
    try (Admin admin = Admin.connect(pooled)) {
      assertThat(admin.verify().columns()).isOne();
      assertThat(admin.verify().faults()).isEmpty();
    }
  }

  @Test
  void serverSidePreparedStatementsFailWithTheRemedy() {
    DataSource preparing = Shop.source(new Database(port, "earmark").url());
    try (Shop shop = Shop.impatient(url("shop"), preparing)) {
      eventually()
          .untilAsserted(
              () ->
                  assertThatThrownBy(() -> shop.stock.read("A"))
                      .hasMessageContaining("prepareThreshold=0"));
    }
  }

  @Test
  void aTransactionThatHoldsThePoolsLastConnectionStarvesItsOwnTake() {
    try (Shop shop = Shop.impatient(url("single"), Shop.source(url("single")))) {
      Shop.Work queryThenTake =
          sql -> {
            try (Statement statement = sql.createStatement()) {
              statement.execute("select 1");
            }
            shop.stock.take("A", 1);
          };

      assertThatThrownBy(() -> shop.commit(queryThenTake)).hasMessageStartingWith("EM-401");

      Shop.insist(() -> shop.stock.read("A"));
      Shop.assertBalanced(db, 0);
    }
  }
}
