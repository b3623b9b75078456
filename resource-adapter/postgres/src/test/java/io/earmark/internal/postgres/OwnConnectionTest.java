package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OwnConnectionTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 10);
    shop.stock("B", 10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void rowsThatTheTransactionWroteAreChangedOnItsOwnConnection(String isolation)
      throws SQLException {
    String role = shop.db.name() + "_app";
    shop.db.execute("create role %1$s; grant all on product to %1$s".formatted(role));
    shop.holding("A", 2);
    Connection own =
        shop.open(
            """
            set transaction isolation level %s; set role %s;
            insert into product values ('N', '', 5); update product set stock = 6 where code = 'A'"""
                .formatted(isolation, role));
    Branch branch = shop.begin();
    branch.bind(own);

    assertFails(
        branch.submit(take("A", 5))::orThrow, ErrorCode.NOT_ENOUGH, "4 available (value 6, held 2");
    assertThat(branch.submit(Request.of(Change.take(STOCK, "N", 1), Change.take(STOCK, "B", 11))))
        .isInstanceOf(Outcome.Refused.class);
    Request all =
        Request.of(
                Change.take(STOCK, "N", 2),
                Change.takeUpTo(STOCK, "A", 9),
                Change.take(STOCK, "B", 1))
            .withId("r");
    branch.submit(all).orThrow();
    assertThat(branch.submit(all)).isInstanceOf(Outcome.AlreadyDone.class);
    assertThat(branch.read(STOCK, Key.of("N")).available()).isEqualTo("3");
    commit(branch);
    own.commit();

    assertThat(shop.db.strings("select code || stock from product order by 1"))
        .containsExactly("A2", "B9", "N3");
    assertThat(shop.db.strings("select key || delta from earmark.version"))
        .containsExactlyInAnyOrder("A-4", "B-1", "N-2");
  }

  @Test
  void aRollbackLeavesNoHistoryOfThem() throws SQLException {
    Connection own = shop.open("insert into product values ('N', '', 5)");
    Branch branch = shop.begin();
    branch.bind(own);
    branch.submit(take("N", 1)).orThrow();

    rollBack(branch);
    own.rollback();

    assertThat(shop.db.strings("select key from earmark.version")).isEmpty();
  }

  @Test
  void aRollbackToASavepointUndoesSuchAChangeAndItsHistoryTogether() throws SQLException {
    Connection own = shop.open("insert into product values ('N', '', 5); savepoint s");
    Branch branch = shop.begin();
    branch.bind(own);
    branch.submit(take("N", 4)).orThrow();

    run(own, "rollback to s");
    branch.submit(take("N", 2)).orThrow();
    commit(branch);
    own.commit();

    assertThat(shop.stored("N")).isEqualTo(3);
    assertThat(shop.db.strings("select delta from earmark.version")).containsExactly("-2");
  }

  @Test
  void aChangeNeverCommitsByItselfOnAConnectionThatWasRolledBackWhileItWaited()
      throws SQLException {
    Connection own = shop.open("update product set stock = 9 where code = 'A'");
    Connection inTheWay = shop.open("update product set stock = 9 where code = 'B'");
    Branch branch = shop.begin();
    branch.bind(own);
    CompletableFuture<Outcome> both =
        inBackground(
            () ->
                branch.submit(Request.of(Change.take(STOCK, "A", 1), Change.take(STOCK, "B", 1))));
    shop.awaitLockWait();

    own.rollback();
    own.setAutoCommit(true);
    inTheWay.rollback();

    assertThatThrownBy(both::join).hasMessageContainingAll("EM-303", "has ended");
    assertThat(branch.doomed()).isPresent();
    assertThat(shop.stored("A")).isEqualTo(10);
  }

  @Test
  void withoutItsConnectionTheTransactionIsToldThatItWaitsOnItself() throws SQLException {
    shop.open(
        "insert into product values ('N', '', 5); update product set stock = 6 where code = 'A'");
    Branch branch = shop.server(IMPATIENT).begin(null, Duration.ofMinutes(1));

    assertFails(
        () -> branch.submit(take("N", 1)),
        ErrorCode.UNKNOWN_KEY,
        "If this transaction inserted it",
        "bind");
    assertFails(() -> branch.submit(take("A", 1)), ErrorCode.BUSY, "waiting on itself", "bind");
  }

  @Test
  void onlyAConnectionInATransactionOnTheSameDatabaseCanBeBound() throws SQLException {
    Connection autoCommitting = shop.closing(shop.db.dataSource().getConnection());
    Connection elsewhere =
        shop.closing(Postgres.shared().createDatabase().dataSource().getConnection());
    elsewhere.setAutoCommit(false);

    assertFails(() -> shop.begin().bind(autoCommitting), ErrorCode.WRONG_TRANSACTION, "by itself");
    assertFails(
        () -> shop.begin().bind(elsewhere), ErrorCode.WRONG_TRANSACTION, "another database");
    assertFails(
        () -> shop.engine.bind(elsewhere), ErrorCode.WRONG_TRANSACTION, "inside a transaction");
  }
}
