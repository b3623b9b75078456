package io.earmark.mobile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariDataSource;
import io.earmark.Caller;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Leases;
import io.earmark.Reservation;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.internal.LocalDevice;
import io.earmark.device.internal.Uptime;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.policy.Policy;
import io.earmark.internal.postgres.PostgresStore;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.mobile.DeviceServer;
import io.earmark.internal.wire.Protocol;
import io.earmark.liberty.DirectLink;
import io.earmark.liberty.SalesOffice;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * The sample's database and a server on it, each with the least role that should do. Devices reach
 * it by calls, which a test can cut.
 */
final class Office implements BeforeEachCallback, AfterEachCallback {

  static final Duration DAY = Duration.ofHours(8);

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  Database db;
  Engine engine;
  DeviceServer server;
  Admin admin;
  Path files;
  volatile DirectLink.Tap wire = (call, arguments, result, answered) -> {};
  volatile Uptime.Reading clock = new Uptime.Reading("boot", 0, 0);

  static EarmarkException cut() {
    return new EarmarkException(ErrorCode.UNAVAILABLE, "The link is cut.");
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    db = Postgres.shared().copyOf("office", Office::install);
    files =
        Files.createTempDirectory(Files.createDirectories(Path.of("target", "devices")), "office");
    engine =
        closing(
            Engine.start(
                new PostgresStore(pool("office_run"), Settings.DEFAULT), Settings.DEFAULT));
    server = new DeviceServer(engine, pool("office_app").get());
    admin = closing(Admin.connect(db.dataSource()));
  }

  private Supplier<DataSource> pool(String role) {
    PGSimpleDataSource source = db.dataSource();
    source.setUser(role);
    HikariDataSource pool = closing(new HikariDataSource());
    pool.setDataSource(source);
    pool.setMinimumIdle(0);
    return () -> pool;
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    while (!opened.isEmpty()) {
      opened.pop().close();
    }
    try (Stream<Path> all = Files.walk(files)) {
      all.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    }
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.push(resource);
    return resource;
  }

  private static void install(Database database) {
    SalesOffice.install(database);
    database.execute(
        """
        create role office_run login; create role office_app login;
        select earmark.set_access('office_run', 'run');
        grant select, insert, update, delete on all tables in schema public to office_app;
        alter default privileges in schema public grant select, insert, update, delete on tables to office_app""");
  }

  /** Adds a program that everyone in sales may run. */
  void program(String source) {
    String name = admin.programs().add(source).stored().name();
    SalesOffice.allow(admin, name, null, new Policy.Sharing(List.of(name), List.of(), null));
  }

  /** The server as a member of sales sees it, with no wire. */
  Protocol as(String principal, UUID device) {
    return server.serve(Caller.of(principal, "sales"), device);
  }

  Device device(String principal) {
    return device(principal, principal, LocalDevice.Options.DEFAULT);
  }

  Device device(String principal, String file, LocalDevice.Options options) {
    return closing(
        LocalDevice.open(
            files.resolve(file),
            id ->
                DirectLink.to(
                    server,
                    principal,
                    id,
                    (call, arguments, result, answered) ->
                        wire.pass(call, arguments, result, answered)),
            () -> clock,
            options));
  }

  /** A device that has cached the products, reserved these for a day, and gone offline. */
  Device outWith(String principal, Reservation... reservations) {
    Device device = device(principal);
    device.cache("product", List.of(), "true");
    device.lease(DAY);
    device.reserve(reservations);
    device.setOffline(true);
    return device;
  }

  /** Goes online, syncs, and returns every receipt. */
  static List<Receipt> reconnect(Device device) {
    device.setOffline(false);
    device.sync();
    return device.receipts(0, Integer.MAX_VALUE);
  }

  Leases leasesOf(String principal) {
    return engine.leases(Caller.of(principal, "sales"));
  }

  long stock(String code) {
    return engine.read("product.stock", Key.of(code)).value().longValueExact();
  }

  void assertSound() {
    await().untilAsserted(() -> assertThat(admin.verify().faults()).isEmpty());
  }
}
