package io.earmark.connector;

import static io.earmark.connector.Rig.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.internal.arjuna.utils.UuidProcessId;
import com.arjuna.ats.jta.common.jtaPropertyManager;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkEvent;
import io.earmark.Escrow;
import io.earmark.RefusedException;
import io.earmark.Savepoint;
import io.earmark.Subscription;
import io.earmark.change.ChangeSet;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.change.Row;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The connector in plain Java, beside PostgreSQL's own XA connection. */
class NarayanaTest {

  static TransactionManager manager;

  @RegisterExtension final Rig rig = new Rig();

  EmbeddedEarmark embedded;
  Earmark earmark;
  Escrow stock;
  XAConnection jdbc;
  Connection sql;

  @BeforeAll
  static void startNarayana() throws Exception {
    arjPropertyManager.getCoreEnvironmentBean().setNodeIdentifier("test");
    arjPropertyManager.getCoreEnvironmentBean().setProcessImplementation(new UuidProcessId());
    arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
    BeanPopulator.getDefaultInstance(ObjectStoreEnvironmentBean.class)
        .setObjectStoreDir("target/narayana");
    manager = jtaPropertyManager.getJTAEnvironmentBean().getTransactionManager();
  }

  @BeforeEach
  void open() throws Exception {
    embedded = rig.closing(builder().start());
    earmark = embedded.factory().open();
    stock = earmark.escrow(STOCK);
    jdbc = rig.db.xaDataSource().getXAConnection();
    sql = jdbc.getConnection();
    manager.setTransactionTimeout(0);
  }

  static TransactionSynchronizationRegistry registry() {
    return jtaPropertyManager.getJTAEnvironmentBean().getTransactionSynchronizationRegistry();
  }

  EmbeddedEarmark.Builder builder() {
    return EmbeddedEarmark.builder(rig.runner(), manager, registry());
  }

  @AfterEach
  void close() throws SQLException {
    jdbc.close();
  }

  Connection enlisted() throws Exception {
    manager.getTransaction().enlistResource(jdbc.getXAResource());
    return sql;
  }

  void jdbc(String statement) throws Exception {
    try (Statement update = enlisted().createStatement()) {
      update.execute(statement);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRenameAndATakeCommitTogetherWhicheverResourceGoesFirst(boolean earmarkFirst)
      throws Exception {
    manager.begin();
    if (earmarkFirst) {
      stock.take("A", 3);
    }
    jdbc("update product set name = 'renamed'");
    if (!earmarkFirst) {
      stock.take("A", 3);
    }
    manager.commit();

    rig.assertSettledAt(7);
    assertThat(rig.db.strings("select name from product")).containsExactly("renamed");
  }

  @Test
  void biStateRowsCommitAndRollBackWithTheRestOfTheirTransaction() throws Exception {
    rig.db.execute(
        "create table note (id int primary key); create table log (id int); select earmark.add_bi_state('note')");
    for (int id = 1; id <= 2; id++) {
      manager.begin();
      earmark.biState().execute("insert into note values (?)", id);
      stock.take("A", 1);
      jdbc("insert into log values (" + id + ")");
      if (id == 1) {
        manager.commit();
      } else {
        manager.rollback();
      }
    }

    assertThat(earmark.biState().unique("select id from note").rows())
        .extracting(row -> row.get("id"))
        .containsExactly(1);
    assertThat(rig.db.strings("select id from note union all select id from log"))
        .containsExactly("1", "1");
    rig.assertSettledAt(9);
  }

  @Test
  void aTakeAndThenAPlainWriteOfTheSameColumnCommitIfBothFit() throws Exception {
    manager.begin();
    stock.take("A", 3);
    assertThatThrownBy(() -> jdbc("update product set stock = stock - 8"))
        .hasMessageContaining("EM-104");
    manager.rollback();

    manager.begin();
    stock.take("A", 3);
    jdbc("update product set stock = stock - 7");
    manager.commit();

    rig.assertSettledAt(0);
  }

  @Test
  void aRowInsertedInTheTransactionIsTakenFromOnItsBoundConnection() throws Exception {
    manager.begin();
    jdbc("insert into product values ('N', 'new', 5)");
    earmark.bind(sql);
    stock.take("N", 2);
    assertThat(stock.takeUpTo("A", 12)).isEqualTo("10");
    manager.commit();

    rig.assertSettledAt(0);
    assertThat(rig.db.number("select stock from product where code = 'N'")).isEqualTo(3);
  }

  @Test
  void whenTheOtherResourceCannotPrepareNothingIsTaken() throws Exception {
    rig.db.execute("create table orders (id int unique initially deferred)");
    manager.begin();
    stock.take("A", 3);
    jdbc("insert into orders values (1), (1)");

    assertThatThrownBy(manager::commit).isInstanceOf(RollbackException.class);

    rig.assertSettledAt(10);
    assertThat(embedded.recoveryResource().recover(XAResource.TMSTARTRSCAN)).isEmpty();
  }

  @Test
  void aKeptHandleWorksInWhicheverTransactionIsCurrent() throws Exception {
    stock.take("A", 1);
    manager.begin();
    stock.take("A", 2);
    RefusedException refusal =
        catchThrowableOfType(RefusedException.class, () -> stock.take("A", 8));
    assertThat(refusal.shortfalls().get(0).numbers().available()).isEqualTo("7");
    Transaction outer = manager.suspend();
    manager.begin();
    stock.take("A", 4);
    manager.rollback();
    manager.resume(outer);
    stock.take("A", 3);
    manager.commit();

    rig.assertSettledAt(4);
    earmark.close();
    assertThatThrownBy(() -> stock.take("A", 1)).hasMessageStartingWith("EM-301");
  }

  @Test
  void aTransactionThatTimesOutLosesItsHoldsAndLaterCallsFail() throws Exception {
    stock.read("A");
    manager.setTransactionTimeout(2);
    manager.begin();
    stock.take("A", 10);

    await().pollInSameThread().until(() -> manager.getStatus() == Status.STATUS_ROLLEDBACK);

    assertThatThrownBy(() -> stock.take("A", 1)).hasMessageStartingWith("EM-302");
    assertThatThrownBy(manager::commit).isInstanceOf(RollbackException.class);
    rig.assertSettledAt(10);
  }

  @Test
  void aListenersWorkAndItsEventCountOnlyOnceItsTransactionCommits() {
    List<String> failures = new CopyOnWriteArrayList<>();
    embedded.subscribe(
        Subscription.named("restock").withRetryDelay(Duration.ofMillis(10)),
        event -> {
          failures.addAll(rig.db.strings("select failure from earmark.event"));
          stock.add("A", 1);
          if (event.attempt() == 1) {
            throw new IllegalStateException("not yet");
          } else if (event.attempt() == 2) {
            jtaPropertyManager
                .getJTAEnvironmentBean()
                .getTransactionSynchronizationRegistry()
                .setRollbackOnly();
          }
        });

    rig.publish();

    await().until(() -> rig.db.strings("select state from earmark.event").contains("delivered"));
    assertThat(failures).hasSize(3);
    assertThat(failures.get(1)).contains("not yet");
    assertThat(failures.get(2)).contains("RollbackException");
    rig.assertSettledAt(11);
  }

  @Test
  void eventsWaitForASubscriberThatHasStopped() {
    List<EarmarkEvent> first = new CopyOnWriteArrayList<>();
    List<EarmarkEvent> second = new CopyOnWriteArrayList<>();
    embedded.subscribe(Subscription.named("mail"), first::add).close();

    rig.publish();
    assertThat(rig.db.strings("select state from earmark.event")).containsExactly("pending");
    embedded.subscribe(Subscription.named("mail"), second::add);

    await().until(() -> second.size() == 1);
    assertThat(first).isEmpty();
  }

  @Test
  void anIndependentPartCommitsThoughItsParentRollsBackAndFailsWithoutHarmingIt() throws Exception {
    manager.begin();
    stock.take("A", 1);

    Earmark leaked =
        earmark.independently(
            part -> {
              part.escrow(STOCK).take("A", 2);
              return part;
            });
    assertThatThrownBy(
            () ->
                earmark.independently(
                    part -> {
                      part.escrow(STOCK).take("A", 3);
                      return part.savepoint(sql);
                    }))
        .hasMessageContaining("independent transaction");
    assertThatThrownBy(() -> earmark.runIndependently(part -> stock.take("A", 1)))
        .hasMessageContaining("use the handle that the part is given");

    stock.take("A", 7);
    assertThatThrownBy(() -> leaked.escrow(STOCK).take("A", 1)).hasMessageContaining("EM-302");
    manager.rollback();
    rig.assertSettledAt(8);
  }

  @Test
  void aChangeSetAndASavepointWorkOnAnXaConnection() throws Exception {
    ChangeSets sets =
        earmark.changeSets(Offer.of(Offer.table("product").writable("name").reconcilable("stock")));
    Row read = sets.read(sql, "product", "A").orElseThrow();
    assertThat(stock.multiply("A", new BigDecimal("1.25"), RoundingMode.UP))
        .isEqualByComparingTo("13");
    manager.begin();
    enlisted();
    Savepoint point = earmark.savepoint(sql);
    sets.submit(sql, ChangeSet.withId("one").update(read, Map.of("name", "undone", "stock", 0)));
    point.rollback();
    sets.submit(sql, ChangeSet.withId("one").update(read, Map.of("name", "done", "stock", 8)));
    assertThat(stock.pin("A")).isEqualByComparingTo("11");
    manager.commit();

    rig.assertSettledAt(11);
    assertThat(rig.db.strings("select name from product")).containsExactly("done");
  }

  @Test
  void aColumnsDefinitionAndTheRolesCanBeLookedUp() {
    rig.db.execute(
        """
        create table account (bank text, id int, balance numeric(9, 2) check (balance < 500), credit int, primary key (bank, id));
        select earmark.add_column('account.balance', min => '-credit')""");

    Definition definition = earmark.escrow("Account.Balance").definition();

    assertThat(definition)
        .extracting(Definition::column, Definition::scale, Definition::keyColumns)
        .containsExactly("account.balance", 2, List.of("bank", "id"));
    assertThat(definition.bounds())
        .map(Definition.Bound::describe)
        .containsExactly("--min -credit", "--below 500");
    assertThat(earmark.roles()).containsExactly("owner");
  }
}
