package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.EarmarkException;
import io.earmark.LeaseHandle;
import io.earmark.Reservation;
import io.earmark.Subscription;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.postgres.admin.Admin;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.ds.PGSimpleDataSource;

/** No password, secret or token is in an error, a log record or an object's text. */
class SecretTest {

  private static final Pattern TOKEN = Pattern.compile("[0-9a-f]{64}");

  @RegisterExtension final Shop shop = Office.shop();

  private final Logger logger = Logger.getLogger("io.earmark");
  private final StringWriter shown = new StringWriter();
  private final Handler handler =
      new StreamHandler() {
        @Override
        public synchronized void publish(LogRecord entry) {
          shown.append(new SimpleFormatter().format(entry));
        }
      };

  @BeforeEach
  void listen() {
    logger.setLevel(Level.ALL);
    logger.addHandler(handler);
  }

  @AfterEach
  void stopListening() {
    logger.removeHandler(handler);
    logger.setLevel(null);
  }

  private void showFailure(Runnable call) {
    StringWriter trace = new StringWriter();
    catchThrowableOfType(EarmarkException.class, call::run).printStackTrace(new PrintWriter(trace));
    shown.append(trace.toString());
  }

  @Test
  void aPoolsUncheckedExceptionIsMaskedToo() {
    PostgresStore store =
        new PostgresStore(
            () -> {
              throw new IllegalStateException("No driver for jdbc:pg://db?password=hunter2");
            },
            Shop.IMPATIENT);

    showFailure(store::open);

    assertThat(shown.toString()).contains("password=***").doesNotContain("hunter2");
  }

  /** A pool opens connections by URL, and passes on or wraps what the driver says of a bad one. */
  @ParameterizedTest
  @CsvSource({
    "jdbc:postgres://127.0.0.1:PORT/shop?user=shop&password=hunter2, false",
    "jdbc:postgres://shop:hunter2@127.0.0.1:PORT/shop, true",
    "jdbc:postgresql://127.0.0.1:PORT/shop?user=shop;password=hunter2, true"
  })
  void aMistypedAddressDoesNotGiveItsPasswordAway(String url, boolean wrapped) {
    DataSource pool =
        new PGSimpleDataSource() {
          @Override
          public Connection getConnection() throws SQLException {
            try {
              return DriverManager.getConnection(url.replace("PORT", "" + shop.db.port()));
            } catch (SQLException e) {
              throw wrapped ? new SQLException("No connection is available", e) : e;
            }
          }
        };
    Engine engine =
        shop.closing(Engine.start(new PostgresStore(() -> pool, Shop.IMPATIENT), Shop.IMPATIENT));

    showFailure(() -> engine.submit(take("A", 1)));
    showFailure(() -> Schema.install(pool));
    showFailure(() -> Admin.connect(pool));
    showFailure(
        () -> new PostgresEventStore(() -> pool, Shop.IMPATIENT).take(Subscription.named("mail")));
    await().until(() -> shown.toString().contains("Sweeper"));

    assertThat(shown.toString()).contains("EM-401", "***").doesNotContain("hunter2");
  }

  @Test
  void aKeyThatLooksLikeAPasswordIsStillShown() throws SQLException {
    shop.stock("password=1", 1);
    shop.holding("password=1", 1);
    Connection own = Office.session(Office.APPLICATION, shop);

    SQLException e =
        catchThrowableOfType(
            SQLException.class, () -> Shop.run(own, "update product set stock = 0"));

    assertThat(SqlErrors.translate(e))
        .hasMessageContaining("product.stock[password=1]: open claims");
  }

  @Test
  void neitherALeasesSecretNorItsTokenIsEverShown() throws SQLException {
    shop.db.execute(
        "alter database %s set log_parameter_max_length_on_error = -1".formatted(shop.db.name()));
    LeaseHandle lease = shop.lease("agency", Reservation.valueChange("seat.buyer", "4A"));
    Branch holder = shop.using(lease);
    holder.bind(Office.session(Office.APPLICATION, shop));
    shown.append(
        List.of(lease, holder, shop.leases().standing(lease), shop.leases().reservations(lease))
            .toString());
    showFailure(() -> shop.lease("rival", Reservation.valueChange("seat.buyer", "4A")));

    shop.db.execute("revoke execute on function earmark.bind from public");
    Connection unable = Office.session(Office.APPLICATION, shop);
    showFailure(() -> shop.using(lease).bind(unable));

    assertThat(shown.toString())
        .contains("agency", "permission denied for function bind")
        .doesNotContain(shop.db.strings("select secret from earmark.promise").get(0))
        .doesNotContainPattern(TOKEN);
  }
}
