package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Numbers;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Terms;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A fresh database with a governed product.stock, and an engine on it. Checks its sums afterwards.
 */
final class Shop implements BeforeEachCallback, AfterEachCallback {

  static final String STOCK = "product.stock";
  static final Terms HOUR = Terms.lasting(Duration.ofHours(1));
  static final Settings IMPATIENT =
      new Settings(Duration.ofMillis(700), Duration.ofMinutes(2), 10_000);

  static {
    Awaitility.setDefaultTimeout(Duration.ofSeconds(40));
    Awaitility.setDefaultPollInterval(Duration.ofMillis(20));
    Awaitility.setDefaultPollDelay(Duration.ZERO);
  }

  private final List<AutoCloseable> opened = new ArrayList<>();
  private final String template;
  private final Consumer<Database> setUp;
  Database db;
  Engine engine;

  Shop() {
    this("shop", Shop::install);
  }

  Shop(String template, Consumer<Database> setUp) {
    this.template = template;
    this.setUp = setUp;
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    db = Postgres.shared().copyOf(template, setUp);
    engine = server(Settings.DEFAULT);
  }

  private static void install(Database db) {
    Office.install(db);
    // Engines here have only the adapter's privileges, but for this: it spares each test `table
    // add`.
    db.execute(
        """
        alter function earmark.guard_for_reservation rename to guard_as_caller;
        create function public.guard_as_owner(text) returns void language sql security definer
          return earmark.guard_as_caller($1);
        create function earmark.guard_for_reservation(text) returns void language sql return public.guard_as_owner($1);
        select earmark.apply_access()""");
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    for (int i = opened.size() - 1; i >= 0; i--) {
      opened.get(i).close();
    }
    opened.clear();

    assertThat(
            db.strings(
                """
                  select key from earmark.item i full join (
                    select column_id, key, sum(held) as held, sum(incoming) as incoming
                    from earmark.claim group by 1, 2) c using (column_id, key)
                  full join (
                    select column_id, key, sum(delta) as pending, count(*) filter (where not withheld) as versions
                    from earmark.version where terminated_at is null group by 1, 2) v using (column_id, key)
                  where (i.held, i.incoming, i.pending, i.unterminated) is distinct from
                    (coalesce(c.held, 0), coalesce(c.incoming, 0), coalesce(v.pending, 0),
                     coalesce(v.versions, 0))"""))
        .as("items whose sums differ from their claims and versions")
        .isEmpty();
  }

  /** Another engine on the same database, as on another server. */
  Engine server(Settings settings) {
    return closing(
        Engine.start(new PostgresStore(() -> Office.as(Office.RUNNER, db), settings), settings));
  }

  Engine server(Database database, Settings settings) {
    return closing(Engine.start(new PostgresStore(database::dataSource, settings), settings));
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.add(resource);
    return resource;
  }

  void stock(String code, int stock) {
    db.execute("insert into product values ('%s', 'thing', %d)".formatted(code, stock));
  }

  long stored(String code) {
    return db.number("select stock from product where code = '" + code + "'");
  }

  void awaitStored(String code, long expected) {
    await().untilAsserted(() -> assertThat(stored(code)).isEqualTo(expected));
  }

  Numbers numbers(String code) {
    return engine.read(STOCK, Key.of(code));
  }

  Branch begin() {
    return engine.begin(null, Duration.ofMinutes(2));
  }

  /** An open transaction that holds a take. */
  Branch holding(String code, long amount) {
    Branch branch = begin();
    branch.submit(take(code, amount)).orThrow();
    return branch;
  }

  Quotas quotas() {
    return engine.quotas(Caller.ANONYMOUS);
  }

  Leases leases() {
    return engine.leases(Caller.ANONYMOUS);
  }

  QuotaHandle quota(String code, long take) {
    return quotas().grant(HOUR.heldBy("cart"), Range.take(STOCK, code, take));
  }

  LeaseHandle lease(String holder, Reservation... reservations) {
    return leases().grant(HOUR.heldBy(holder), reservations);
  }

  Branch using(Promise promise) {
    Branch branch = begin();
    branch.use(promise);
    return branch;
  }

  long available(String code) {
    return numbers(code).available().longValueExact();
  }

  /** Each event so far, as its type, claimant and holder. */
  List<String> events() {
    return db.strings(
        "select concat_ws(' ', type, claimant, holder) from earmark.event order by id");
  }

  /** Moves a deadline into the past, as if time had gone by. */
  void lapse(Branch branch) {
    lapse(branch.id());
  }

  void lapse(Promise promise) {
    lapse(promise.id());
  }

  private void lapse(UUID owner) {
    db.execute(
        """
        update earmark.owner set deadline = now() - interval '1s', due = now() - interval '1s' where id = '%1$s';
        update earmark.promise set expires_at = now() - interval '1s' where id = '%1$s';
        update earmark.claim set due = now() - interval '1s' where owner = '%1$s'"""
            .formatted(owner));
  }

  /** A plain SQL transaction that stays open after these statements. */
  Connection open(String sql) throws SQLException {
    Connection connection = closing(db.dataSource().getConnection());
    connection.setAutoCommit(false);
    run(connection, sql);
    return connection;
  }

  /** Waits until some session is queueing for a lock. */
  void awaitLockWait() {
    await()
        .pollInterval(Duration.ofMillis(5))
        .until(
            () ->
                db.number(
                        "select count(*) from pg_stat_activity where datname = current_database()"
                            + " and wait_event_type = 'Lock'")
                    > 0);
  }

  static void run(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  static Request take(String code, long amount) {
    return Request.of(Change.take(STOCK, code, amount));
  }

  static Request add(String code, long amount) {
    return Request.of(Change.add(STOCK, code, amount));
  }

  static void prepare(Branch branch) {
    assertThat(branch.end(Verb.PREPARE, "1:" + branch.id() + ":")).isEqualTo(Verdict.DONE);
  }

  /** Expects a plain write to fail with this SQLSTATE, and leaves nothing open. */
  void assertStopped(String sql, String state, String... words) {
    assertThatThrownBy(() -> db.execute("begin;" + sql + "; rollback"), "%s", sql)
        .hasMessageContainingAll(
            Stream.concat(Stream.of("ERROR"), Stream.of(words)).toArray(String[]::new))
        .cause()
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo(state));
  }

  static void commit(Branch branch) {
    assertThat(branch.end(Verb.COMMIT_ONE_PHASE, null)).isEqualTo(Verdict.DONE);
  }

  static void rollBack(Branch branch) {
    assertThat(branch.end(Verb.ROLLBACK, null)).isEqualTo(Verdict.DONE);
  }

  static <T> CompletableFuture<T> inBackground(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, work -> new Thread(work).start());
  }

  static void assertFails(Runnable call, ErrorCode code, String... words) {
    EarmarkException e = catchThrowableOfType(EarmarkException.class, call::run);
    assertThat(e).as("the error").isNotNull().hasMessageStartingWith(code.id());
    assertThat(e.code()).isEqualTo(code);
    for (String word : words) {
      assertThat(e).hasMessageContaining(word);
    }
  }
}
