package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.earmark.Caller;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.QuotaHandle;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import io.earmark.Standing;
import io.earmark.Terms;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.transaction.RollbackException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import javax.security.auth.Subject;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/** Quotas, leases and their events, where the container has a part in them. */
class PromisesIT extends InsideServer {

  private static final Terms MINUTE = Terms.lasting(Duration.ofMinutes(1));
  private static final String RENAME = "update product set name = 'cup' where code = ?";

  @Inject HttpServletRequest request;

  @AfterEach
  void openUp() throws SQLException {
    outside.run("delete from earmark.policy");
  }

  @Test
  void policiesSeeTheContainersCallerInBeansServletsAndManagedThreads() throws Exception {
    String code = product(10);
    // The application declares no role.
    outside.run(
        """
        insert into earmark.policy (name, principal, group_name, kinds, max_amount, roles)
        values ('all', null, null, '{quota}', 1, '{}'), ('staff', null, 'staff', '{quota}', 3, '{}'),
               ('bob', 'bob', null, '{quota}', 2, '{}')""");
    Callable<String> here = () -> treatment(code);
    Callable<String> inBean =
        () -> {
          AtomicReference<String> seen = new AtomicReference<>();
          container.commit(() -> seen.set(here.call()));
          return seen.get();
        };
    Callable<String> onExecutor = () -> resources.executor.submit(here).get(1, TimeUnit.MINUTES);

    for (Callable<String> place : List.of(here, inBean, onExecutor)) {
      assertThat(place.call()).isEqualTo("nobody may have 1");
      assertThat(as("ann", place)).isEqualTo("ann may have 3");
      assertThat(as("bob", place)).isEqualTo("bob may have 2");
    }
    if (!onLiberty()) {
      return;
    }

    // WildFly lets nobody sign in under this name.
    for (Callable<String> place : List.of(here, inBean, onExecutor)) {
      assertThat(as("anonymous", place)).isEqualTo("anonymous may have 1");
    }
    Class<?> subjects = Class.forName("com.ibm.websphere.security.auth.WSSubject");
    Object ann = as("ann", () -> subjects.getMethod("getCallerSubject").invoke(null));
    Method doAs =
        subjects.getMethod("doAs", Subject.class, PrivilegedExceptionAction.class, boolean.class);
    PrivilegedExceptionAction<String> action = here::call;
    Callable<Object> withNothingButASubject = () -> doAs.invoke(null, ann, action, true);
    assertThat(onOwnThread(withNothingButASubject)).isEqualTo("ann may have 3");
  }

  @Test
  void aThreadThatHasLostItsCallerMustNameOne() throws Exception {
    Range one = Range.take("product.stock", product(10), 1);
    Quotas quotas = earmark.quotas();
    Quotas anns = earmark.onBehalfOf(Caller.of("ann")).quotas();

    assertThatThrownBy(() -> as("ann", () -> onOwnThread(() -> quotas.grant(MINUTE, one))))
        .hasMessageContainingAll("EM-304", "onBehalfOf");
    assertThat(onOwnThread(() -> anns.cancel(anns.grant(MINUTE, one))).holder()).isEqualTo("ann");
  }

  @Test
  void aHolderWritesByJdbcOnceItsConnectionIsBound() throws Exception {
    String code = product(10);
    LeaseHandle lease = nameAndStock(code);
    assertThatThrownBy(() -> outside.run(RENAME, code)).hasMessageContaining("EM-104");

    container.commit(
        () -> {
          try (Connection connection = resources.shop.getConnection()) {
            earmark.bind(connection);
            earmark.use(lease);
            Sql.run(connection, RENAME, code);
            stock.take(code, 2);
          }
        });

    // The pooled connection is nobody's holder in its next transaction.
    assertThatThrownBy(
            () ->
                container.commit(
                    () -> jdbc.run("update product set name = 'jug' where code = ?", code)))
        .hasMessageContaining("EM-104");
    earmark.leases().release(lease);
    assertProduct(code, "cup", 8);
  }

  @Test
  void aHoldersChangeByJpaIsFlushedAtTheCommit() throws Exception {
    String code = product(10);
    LeaseHandle lease = nameAndStock(code);

    container.commit(
        () -> {
          earmark.use(lease);
          earmark.bind(resources.em.unwrap(Connection.class));
          resources.em.find(Product.class, code).rename("cup");
        });

    earmark.leases().release(lease);
    assertProduct(code, "cup", 10);
  }

  @Test
  @DisabledIfSystemProperty(
      named = "earmark.oneDatabase",
      matches = "true",
      disabledReason = "Nothing prepares. OneDatabaseTest has this case.")
  void aTransactionWhoseLeaseIsRevokedRollsBackAtPrepareWithTheReason() throws Exception {
    String code = product(10);
    LeaseHandle lease = nameAndStock(code);
    transaction.begin();
    earmark.use(lease);
    try (Connection connection = resources.shop.getConnection()) {
      earmark.bind(connection);
      Sql.run(connection, RENAME, code);
      stock.take(code, 2);
    }

    container.without(
        () -> earmark.onBehalfOf(Caller.of("ann")).leases().revoke(lease, "left the firm"));

    Throwable failure = catchThrowable(transaction::commit);
    assertThat(failure).isInstanceOf(RollbackException.class);
    String why = lease.id() + " of anonymous was revoked by ann at \\S+ \\(left the firm\\)";
    if (onLiberty()) {
      // It logs why a resource voted no, and leaves that out of the exception.
      Path log = Path.of(System.getProperty("server.config.dir"), "logs", "messages.log");
      eventually(
          () ->
              assertThat(Files.readString(log))
                  .containsPattern("J2CA0027E.* prepare .*\\R.*" + why));
    } else {
      assertThat(Arrays.toString(failure.getSuppressed())).containsPattern(why);
    }
    assertThat(earmark.leases().standing(lease).reason()).isEqualTo("left the firm");
    assertProduct(code, "mug", 10);
    eventually(
        () ->
            assertThat(outside.run("select actor from heard where subject = ?", lease.id()))
                .isEqualTo("ann"));
  }

  @Test
  void aCatchBlockCanTidyUpInATransactionThatIsMarkedForRollback() throws Exception {
    String code = product(10);
    QuotaHandle quota = earmark.quotas().grant(MINUTE, Range.take("product.stock", code, 3));
    LeaseHandle lease = nameAndStock(code);
    transaction.begin();
    earmark.use(quota);
    stock.take(code, 1);
    transaction.setRollbackOnly();

    assertThatThrownBy(() -> stock.take(code, 1)).hasMessageContaining("EM-302");
    assertThatThrownBy(() -> earmark.quotas().begin(Range.take("product.stock", code, 1)))
        .hasMessageContaining("EM-302");
    assertThat(earmark.quotas().standing(quota).active()).isTrue();
    assertThat(earmark.quotas().cancel(quota).state()).isEqualTo(Standing.State.CANCELLED);
    assertThat(earmark.leases().release(lease).state()).isEqualTo(Standing.State.RELEASED);
    transaction.rollback();

    eventually(() -> assertThat(available(code)).isEqualTo(10));
    assertProduct(code, "mug", 10);
  }

  @Test
  void anEventComesAgainUntilTheBeansTransactionCommits() throws Exception {
    String code = product(10);

    UUID subject = publish(code, "mark,vote no,restock");

    eventually(() -> assertThat(fate(subject)).startsWith("delivered after 3"));
    assertThat(attemptsRecorded(subject)).isEqualTo("3");
    assertStock(code, 11);
  }

  @Test
  void anEventThatKeepsFailingIsParkedWithTheBeansErrorWhileOthersGoOn() throws Exception {
    UUID failing = publish("ann", "throw");
    UUID other = publish("bob", "commit");

    eventually(() -> assertThat(fate(failing)).startsWith("parked after 3").contains("out of ink"));
    eventually(() -> assertThat(fate(other)).startsWith("delivered after 1"));
    assertThat(attemptsRecorded(failing)).isNull();
  }

  /** Who Earmark takes the caller for, and the largest quota that it grants them. */
  private String treatment(String code) throws SQLException {
    for (int amount = 4; ; amount--) {
      try {
        QuotaHandle quota =
            earmark.quotas().grant(MINUTE, Range.take("product.stock", code, amount));
        earmark.quotas().cancel(quota);
        String principal = "select coalesce(principal, 'nobody') from earmark.promise where id = ?";
        return outside.run(principal, quota.id()) + " may have " + amount;
      } catch (RefusedException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.NOT_PERMITTED);
      }
    }
  }

  private <T> T as(String user, Callable<T> work) throws Exception {
    request.login(user, outside.run("select current_database()"));
    try {
      return work.call();
    } finally {
      request.logout();
    }
  }

  private static <T> T onOwnThread(Callable<T> work) throws Exception {
    FutureTask<T> task = new FutureTask<>(work);
    new Thread(task).start();
    return task.get(1, TimeUnit.MINUTES);
  }

  private LeaseHandle nameAndStock(String code) {
    return earmark
        .leases()
        .grant(
            MINUTE,
            Reservation.valueChange("product.name", code).showing("reserved"),
            Reservation.escrow("product.stock", code, 5));
  }

  private void assertProduct(String code, String name, int left) {
    assertStock(code, left);
    eventually(
        () -> {
          assertThat(outside.run("select count(*) from earmark.row_claim")).isEqualTo("0");
          assertThat(outside.run("select name from product where code = ?", code)).isEqualTo(name);
        });
  }

  private UUID publish(String holder, String plan) throws SQLException {
    UUID subject = UUID.randomUUID();
    outside.run(
        "select earmark.publish('{revoked}', '{lease}', array[?], array[?::text], array[now()], '{x}', array[?::text])",
        subject,
        holder,
        plan);
    return subject;
  }

  private String fate(UUID subject) throws SQLException {
    return outside.run(
        "select concat(state, ' after ', attempts, ': ', failure) from earmark.event where subject = ?",
        subject);
  }

  private String attemptsRecorded(UUID subject) throws SQLException {
    return outside.run(
        "select string_agg(attempt::text, ',') from heard where subject = ?", subject);
  }
}
