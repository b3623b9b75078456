package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.BALANCE;
import static io.earmark.internal.postgres.Bank.OFFER;
import static io.earmark.internal.postgres.Bank.balanceOf;
import static io.earmark.internal.postgres.Bank.sets;
import static io.earmark.internal.postgres.Bank.words;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Request;
import io.earmark.Savepoint;
import io.earmark.change.ChangeSet;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import io.earmark.internal.engine.Branch;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ChangeSetTest {
  @RegisterExtension final Shop shop = new Shop();
  private Bank bank;

  @BeforeEach
  void open() {
    bank = new Bank(shop);
  }

  @Test
  void twoClientsThatReadTheSameBalanceBothHaveTheirWithdrawalWithoutWaitingForEachOther() {
    Row read = bank.account(1);
    Bank.Transaction first = bank.begin();
    Bank.Transaction second = bank.begin();

    assertThat(words(first.submit(bank.changes().update(read, "balance", 900))))
        .containsExactly("account[1].balance=900.00");
    second.submit(bank.changes().update(read, "balance", 800));
    second.commit();
    first.commit();

    assertThat(bank.balance(1)).isEqualTo("700.00");
    assertThat(
            words(
                bank.commit(
                    bank.changes()
                        .update(read, Map.of("balance", "950.5", "points", 3, "name", "Anna")))))
        .containsExactlyInAnyOrder(
            "account[1].balance=650.50*", "account[1].points=3", "account[1].name=Anna");
    assertThat(words(bank.commit(bank.changes().update(read, "points", 4))))
        .containsExactly("account[1].points=7*");
  }

  @Test
  void aNameThatSomeoneElseAlteredRefusesTheWholeAndEachConflictIsListed() {
    Row ann = bank.account(1);
    Row bob = bank.account(2);
    Row rate = bank.read("rate", "base").orElseThrow();
    shop.db.execute(
        "update account set name = 'Anne', balance = 999 where id = 1; delete from rate");

    Reconciliation result =
        bank.commit(
            bank.changes()
                .update(ann, "name", "Anna")
                .update(bob, "balance", 0)
                .dependsOn(rate, "percent")
                .dependsOn(ann, "balance"));

    assertThat(words(result))
        .containsExactlyInAnyOrder(
            "CHANGED account[1].name", "MISSING rate[base]", "CHANGED account[1].balance");
    assertThat(((Reconciliation.Refused) result).conflicts())
        .anySatisfy(
            conflict -> {
              assertThat(conflict.today()).isEqualTo("Anne");
              assertThat(conflict.reason())
                  .isEqualTo("account.name[1] was read as 'Ann', and is now 'Anne'.");
            });
    assertThat(bank.balance(2)).isEqualTo("100.00");
  }

  @Test
  void eachStageIsReachedOnlyIfTheOneBeforePassesAndARefusalUndoesAll() {
    Row ann = bank.account(1);
    Row bob = bank.account(2);
    shop.db.execute("update account set closed = true where id = 2");
    ChangeSet last =
        bank.changes()
            .insert("posting", Map.of("account", 1, "amount", 5))
            .update(ann, Map.of("balance", 0, "points", -1));
    ChangeSet middle = last.update(bob, "balance", -1);
    Bank.Transaction transaction = bank.begin();

    assertThat(words(transaction.submit(middle.dependsOn(bob, "closed"))))
        .containsExactly("CHANGED account[2].closed");
    Reconciliation bound = transaction.submit(middle);
    assertThat(words(bound)).containsExactly("BOUND account[2].balance");
    assertThat(bound.toString())
        .contains("Cannot take 101.00 from account.balance[2]: 100.00 available");
    Reconciliation check = transaction.submit(last);
    assertThat(words(check)).containsExactly("CONSTRAINT account[1]");
    assertThat(check.toString()).contains("account_points_check").doesNotContain("Failing row");

    assertThat(transaction.branch.isReadOnly()).isTrue();
    shop.db.execute("set lock_timeout = '1s'; update account set balance = 0");
    transaction.commit();
    assertThat(shop.db.number("select count(*) from posting")).isZero();
  }

  @Test
  void whetherABalanceIsReconciledIsChosenByEachChangeSetAndByEachOffer() {
    Row read = bank.account(1);
    bank.commit(bank.changes().update(read, "balance", 900));

    assertThat(
            words(
                bank.commit(
                    bank.changes().update(read, "balance", 800).dependsOn(read, "balance"))))
        .containsExactly("CHANGED account[1].balance");
    bank.offer = Offer.of(Offer.table("account").writable("balance"));
    assertThat(words(bank.commit(bank.changes().update(read, "balance", 800))))
        .containsExactly("CHANGED account[1].balance");
    assertThat(words(bank.commit(bank.changes().update(bank.account(1), "balance", 800))))
        .containsExactly("account[1].balance=800.00");
  }

  @Test
  void whatItDependsOnCannotChangeBeforeItsTransactionEnds() {
    Bank.Transaction transaction = bank.begin();
    transaction.submit(
        bank.changes()
            .dependsOn(bank.account(1), "balance", "name")
            .update(bank.account(2), "balance", 1));

    shop.assertStopped(
        "set local lock_timeout = '50ms'; update account set name = 'x' where id = 1", "55P03");
    assertFails(
        () -> shop.server(Shop.IMPATIENT).submit(Request.of(Change.take(BALANCE, 1, 1))),
        ErrorCode.BUSY,
        "pin");
  }

  @Test
  void aRepeatWaitsForTheFirstAndIsToldItsValuesUnlessThatRollsBack() {
    Row read = bank.account(1);
    bank.commit(bank.changes().update(read, "balance", 990));
    ChangeSet changes =
        bank.changes()
            .update(read, Map.of("name", "A, n %", "balance", 10, "closed", true))
            .insert("posting", Map.of("account", 1, "amount", -990));
    Bank.Transaction lost = bank.begin();
    lost.submit(changes);
    lost.rollBack();
    Bank.Transaction first = bank.begin();
    Reconciliation.Accepted accepted = (Reconciliation.Accepted) first.submit(changes);

    CompletableFuture<Reconciliation> repeat = inBackground(() -> bank.commit(changes));
    first.commit();

    assertThat(accepted.repeat()).isFalse();
    assertThat(words(accepted)).contains("account[1].balance=0.00*", "posting[2].id=2*");
    assertThat(repeat.join())
        .isEqualTo(new Reconciliation.Accepted(true, accepted.values(), List.of()));
    assertThat(words(bank.commit(changes.update(read, "points", 1)))).containsExactly("ID_REUSED");
    assertThat(shop.db.number("select count(*) from posting")).isOne();
    assertThat(shop.db.strings("select request_id from earmark.version order by id"))
        .containsExactly("change set set 1", "change set set 2");
  }

  @Test
  void rowsAreInsertedAndDeletedInOrderAndADeleteMindsWhatWasRead() {
    Row bob = bank.account(2);
    bank.commit(bank.changes().update(bob, "balance", 99));
    assertThat(words(bank.commit(bank.changes().delete(bob))))
        .containsExactly("CHANGED account[2].balance");
    assertThat(
            words(bank.commit(bank.changes().insert("account", Map.of("id", 2, "name", "Twin")))))
        .containsExactly("CONSTRAINT account");
    await().until(() -> bank.column("balance", 2).equals("99.00"));

    Reconciliation result =
        bank.commit(
            bank.changes()
                .delete(bank.account(2))
                .insert("account", Map.of("id", 3, "name", "Cy", "balance", 99))
                .insert("posting", Map.of("account", 3)));

    assertThat(words(result)).containsExactly("account[3].id=3", "posting[1].id=1*");
    assertThat(bank.read("account", 2)).isEmpty();
    assertThat(words(bank.commit(bank.changes().update(bob, "balance", 1))))
        .containsExactly("MISSING account[2]");
  }

  @Test
  void aRowsVersionSeesEveryWriteAndSparesTheComparisonWhileItIsTheSame() {
    Row read = bank.account(1);
    Row misremembered = new Row("account", read.key(), read.version(), Map.of("name", "Wrong"));
    assertThat(bank.commit(bank.changes().unchanged(read).dependsOn(misremembered)))
        .isInstanceOf(Reconciliation.Accepted.class);

    shop.db.execute(
        "update account set secret = 'x' where id = 1; update account set secret = null where id = 1");

    assertThat(words(bank.commit(bank.changes().unchanged(read))))
        .containsExactly("CHANGED account[1]");
    assertThat(words(bank.commit(bank.changes().dependsOn(misremembered))))
        .containsExactly("CHANGED account[1].name");
    assertThat(bank.commit(bank.changes().dependsOn(read)))
        .isInstanceOf(Reconciliation.Accepted.class);
  }

  @Test
  void aCommittedChangeThatIsNotYetInItsRowIsInSnapshotsAndFailsAnUnchangedRow()
      throws SQLException {
    Row read = bank.account(1);
    shop.open("select from account for share");
    shop.engine.submit(Request.of(Change.take(BALANCE, 1, 1))).orThrow();

    assertThat(bank.account(1).version()).isEqualTo(read.version());
    assertThat(bank.account(1).number("balance")).isEqualByComparingTo("999");
    assertThat(words(bank.commit(bank.changes().unchanged(read))))
        .containsExactly("CHANGED account[1].balance");
  }

  @Test
  void anIndependentPartCommitsWhateverBecomesOfItsParentAndCannotFailIt() {
    Row ann = bank.account(1);
    Row bob = bank.account(2);
    ChangeSet fee = bank.changes().update(bob, "balance", 99);
    ChangeSet tooMuch = bank.changes().update(bob, "balance", -1);
    Bank.Transaction parent = bank.begin();

    Reconciliation refused =
        parent.submit(bank.changes().update(ann, "balance", -1).independently(fee));
    Reconciliation accepted =
        parent.submit(
            bank.changes().update(ann, "balance", 1).independently(tooMuch).independently(fee));
    parent.rollBack();

    assertThat(words(refused)).containsExactly("BOUND account[1].balance");
    assertThat(accepted).isInstanceOf(Reconciliation.Accepted.class);
    assertThat(accepted.independent())
        .map(Bank::words)
        .containsExactly(List.of("BOUND account[2].balance"), List.of("account[2].balance=99.00"));
    assertThat(List.of(bank.balance(1), bank.balance(2))).containsExactly("1000.00", "99.00");
  }

  @Test
  void governedColumnsNeedNeitherAConnectionNorATransaction() {
    ChangeSets alone = sets(shop.engine, OFFER);
    Row read = bank.account(1);

    alone.submit(
        bank.changes().update(read, "balance", 1).update(bank.account(2), "balance", 1099));

    assertThat(List.of(bank.balance(1), bank.balance(2))).containsExactly("1.00", "1099.00");
    assertFails(
        () -> alone.submit(bank.changes().update(read, "name", "x")),
        ErrorCode.BAD_REQUEST,
        "entries[0]",
        "connection");
    assertFails(
        () -> alone.submit(bank.begin().connection, bank.changes()), ErrorCode.WRONG_TRANSACTION);
  }

  @Test
  void aWaitForARowEndsAndLeavesTheTransactionAsItWas() throws SQLException {
    bank.engine = shop.server(Shop.IMPATIENT);
    ChangeSet changes = bank.changes().update(bank.account(1), "name", "Anna");
    Connection locker = shop.open("select from account for update");
    Bank.Transaction transaction = bank.begin();
    Shop.run(transaction.connection, "set local lock_timeout = '1h'");

    assertFails(() -> transaction.submit(changes), ErrorCode.BUSY, "lock timeout");
    locker.rollback();
    assertThat(words(transaction.submit(changes))).containsExactly("account[1].name=Anna");

    Shop.run(transaction.connection, "select 1 / (current_setting('lock_timeout') = '1h')::int");
  }

  @Test
  void aSavepointAroundAChangeSetUndoesItIfItCoversTheConnection() {
    ChangeSet changes =
        bank.changes().update(bank.account(1), Map.of("name", "Anna", "balance", 0));
    Bank.Transaction transaction = bank.begin();
    Savepoint partial = transaction.branch.savepoint(null);
    assertFails(
        () -> transaction.submit(changes), ErrorCode.WRONG_TRANSACTION, "savepoint(connection)");
    partial.release();
    Savepoint whole = transaction.branch.savepoint(transaction.connection);
    transaction.submit(changes);

    whole.rollback();
    transaction.commit();

    assertThat(bank.column("name", 1) + " " + bank.balance(1)).isEqualTo("Ann 1000.00");
    assertThat(((Reconciliation.Accepted) bank.commit(changes)).repeat()).isFalse();
  }

  @Test
  void oppositeTransfersThatEachDependOnTheirSourceDoNotDeadlock() {
    Row ann = bank.account(1);
    Row bob = bank.account(2);
    Branch obstacle = shop.begin();
    obstacle.pin(List.of(balanceOf(1), balanceOf(2)));
    List<CompletableFuture<Reconciliation>> both =
        Stream.of(
                bank.changes()
                    .update(ann, "balance", 999)
                    .update(bob, "balance", 101)
                    .dependsOn(ann, "balance"),
                bank.changes()
                    .update(ann, "balance", 1002)
                    .update(bob, "balance", 98)
                    .dependsOn(bob, "balance"))
            .map(changes -> inBackground(() -> bank.commit(changes)))
            .toList();
    await().until(() -> shop.db.number("select count(*) from earmark.request") == 2);

    Shop.rollBack(obstacle);

    assertThat(both)
        .map(result -> result.join() instanceof Reconciliation.Accepted)
        .containsExactlyInAnyOrder(true, false);
  }
}
