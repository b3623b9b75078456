package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Escrow;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.Request;
import io.earmark.Router;
import jakarta.ejb.EJBException;
import jakarta.inject.Inject;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/** Each call belongs to the transaction that the container has on its thread. */
class TransactionsIT extends InsideServer {

  @Inject LocalTransactions local;

  @Test
  void aHoldBecomesRealWhenTheContainerCommits() throws Exception {
    String code = product(10);
    container.commit(
        () -> {
          stock.take(code, 3);
          assertStock(code, 10);
          container.without(() -> assertThat(available(code)).isEqualTo(7));
        });
    assertStock(code, 7);
  }

  @Test
  void aHoldIsFreedWhenTheContainerRollsBack() throws Exception {
    String code = product(10);
    container.rollBack(() -> stock.take(code, 3));
    assertThat(available(code)).isEqualTo(10);
    assertStock(code, 10);
  }

  @Test
  void anInjectedHandleAndAFactorysShareOneBranch() throws Exception {
    String code = product(0);
    try (Earmark opened = resources.factory.open()) {
      container.commit(
          () -> {
            stock.add(code, 5);
            opened.escrow("product.stock").take(code, 4);
            assertThat(available(code)).isEqualTo(1);
            assertThat(outside.run("select count(*) from earmark.owner where state = 'active'"))
                .isEqualTo("1");
          });
    }
    assertStock(code, 1);
  }

  @Test
  void aRefusalLeavesAnEjbUnwrappedAndRollsItBack() throws Exception {
    String code = product(10);
    assertThatThrownBy(
            () ->
                container.commit(
                    () -> {
                      stock.take(code, 6);
                      stock.take(code, 6);
                    }))
        .isExactlyInstanceOf(RefusedException.class)
        .hasMessageContaining("4 available");
    assertStock(code, 10);
  }

  @Test
  void aRefusalOrBadInputThatIsCaughtLeavesTheTransactionUsable() throws Exception {
    String code = product(10);
    container.commit(
        () -> {
          stock.take(code, 6);
          assertThatThrownBy(() -> stock.take(code, 6)).isInstanceOf(RefusedException.class);
          assertFails(ErrorCode.UNKNOWN_KEY, () -> stock.take("absent", 1));
          stock.take(code, 4);
        });
    assertStock(code, 0);
  }

  @Test
  void withNoTransactionEachCallCommitsByItself() throws Exception {
    String code = product(10);
    container.rollBack(
        () ->
            container.without(
                () -> {
                  stock.take(code, 3);
                  assertStock(code, 7);
                  stock.take(code, 3);
                }));
    assertStock(code, 4);
  }

  @Test
  void aNestedTransactionStandsApartAndTheOuterOneResumes() throws Exception {
    String code = product(100);
    container.commit(
        () -> {
          stock.add(code, 50);
          container.rollBack(
              () -> {
                assertThat(stock.tryTake(code, 101)).isInstanceOf(Outcome.Refused.class);
                stock.take(code, 1);
              });
          stock.take(code, 140);
        });
    assertStock(code, 10);

    container.rollBack(
        () -> {
          stock.take(code, 1);
          container.commit(() -> stock.take(code, 2));
          stock.take(code, 4);
        });
    assertStock(code, 8);
  }

  @Test
  void aKeptHandleFollowsTheTransactionOfEachCall() throws Exception {
    String code = product(100);
    try (Earmark handle = resources.factory.open()) {
      Escrow kept = handle.escrow("product.stock");
      container.commit(() -> kept.take(code, 1));
      container.rollBack(() -> kept.take(code, 2));
      kept.take(code, 4);
      container.commit(() -> kept.take(code, 8));
    }
    assertStock(code, 87);
  }

  @Test
  void aClosedHandleRefusesCallsButItsWorkStays() throws Exception {
    String code = product(10);
    container.commit(
        () -> {
          Earmark handle = resources.factory.open();
          Escrow escrow = handle.escrow("product.stock");
          escrow.take(code, 1);
          handle.close();
          assertFails(ErrorCode.CLOSED, () -> escrow.take(code, 1));
        });
    assertStock(code, 9);
  }

  @Test
  void oneBeanCannotCloseTheInjectedHandleForTheOthers() throws Exception {
    String code = product(10);
    earmark.close();
    stock.take(code, 1);
    assertStock(code, 9);
  }

  @Test
  @DisabledIfSystemProperty(
      named = "earmark.oneDatabase",
      matches = "true",
      disabledReason = "Only a resource is told the time-out.")
  void aTimeOutFreesTheHoldsAndALaterCallDoesNotCommitByItself() throws Exception {
    String code = product(10);
    transaction.setTransactionTimeout(3);
    try {
      transaction.begin();
      stock.take(code, 7);
      try (Rival other = rival()) {
        eventually(() -> other.does(() -> stock.tryTake(code, 10).orThrow()));
      }
      eventually(() -> assertThat(transaction.getStatus()).isNotEqualTo(Status.STATUS_ACTIVE));

      assertFails(ErrorCode.TRANSACTION_ENDED, () -> stock.take(code, 1));
      assertThatThrownBy(transaction::commit).isInstanceOf(RollbackException.class);
    } finally {
      transaction.setTransactionTimeout(0);
    }
    assertStock(code, 10);
  }

  @Test
  void aFirstCallInADoomedTransactionDoesNotCommitByItself() throws Exception {
    String code = product(10);
    transaction.begin();
    transaction.setRollbackOnly();
    assertFails(ErrorCode.TRANSACTION_ENDED, () -> stock.take(code, 1));
    transaction.rollback();
    assertStock(code, 10);
  }

  @Test
  void whenTheApplicationsBranchCannotPrepareNothingStaysHeld() throws Exception {
    String code = product(10);
    Work take = () -> stock.take(code, 3);
    Work clash = () -> jdbc.run("insert into ticket values (?), (?)", code, code);
    for (Work[] order : new Work[][] {{take, clash}, {clash, take}}) {
      transaction.begin();
      order[0].run();
      order[1].run();
      assertThatThrownBy(transaction::commit).isInstanceOf(RollbackException.class);
      assertThat(available(code)).isEqualTo(10);
    }
  }

  @Test
  void whenEarmarkCannotPrepareTheApplicationsBranchRollsBack() throws Exception {
    String code = product(10);
    transaction.begin();
    stock.take(code, 3);
    jdbc.run("insert into ticket values (?)", code);
    outside.run(
        """
        with lapsed as (update earmark.owner set deadline = now(), due = now()
                        where state = 'active' returning id)
        update earmark.claim set due = now() where owner in (select id from lapsed)
        """);

    assertThatThrownBy(transaction::commit).isInstanceOf(RollbackException.class);

    assertThat(outside.run("select count(*) from ticket where seat = ?", code)).isEqualTo("0");
    assertStock(code, 10);
  }

  @Test
  void aBranchThatOnlyReadLetsTheOtherResourceCommit() throws Exception {
    String code = product(10);
    container.commit(
        () -> {
          jdbc.run("insert into ticket values (?)", code);
          assertThat(available(code)).isEqualTo(10);
        });
    assertThat(outside.run("select count(*) from ticket where seat = ?", code)).isEqualTo("1");
  }

  @Test
  void twoDatabasesCommitTogetherOrNotAtAll() throws Exception {
    String code = product(10);
    Sql second = new Sql(resources.second);
    second.run("insert into product values (?, 'mug', 0)", code);
    try (Earmark other = resources.secondFactory.open()) {
      Work move =
          () -> {
            stock.take(code, 4);
            other.escrow("product.stock").add(code, 4);
          };
      container.rollBack(move);
      container.commit(move);
    }
    assertStock(code, 6);
    eventually(
        () ->
            assertThat(second.run("select stock from product where code = ?", code))
                .isEqualTo("4"));
  }

  @Test
  void aRoutedRequestIsAllOrNothingAcrossTwoDatabases() throws Exception {
    String code = product(10);
    String far = "far-" + code;
    Sql second = new Sql(resources.second);
    second.run("insert into product values (?, 'mug', 3)", far);
    try (Router router =
        Router.over(
            Map.of("first", resources.factory, "second", resources.secondFactory),
            key -> key.get(0).startsWith("far-") ? "second" : "first")) {
      Request both =
          Request.of(Change.take("product.stock", code, 4), Change.take("product.stock", far, 2));
      container.commit(
          () -> {
            assertThat(router.submit(both)).isInstanceOf(Outcome.Granted.class);
            assertThat(router.submit(both)).isInstanceOf(Outcome.Refused.class);
          });
    }
    assertStock(code, 6);
    eventually(
        () ->
            assertThat(second.run("select stock from product where code = ?", far)).isEqualTo("1"));
  }

  @Test
  @Tag("liberty") // Only Liberty begins local transactions for a bean.
  void aLocalTransactionHoldsUntilItCommits() throws Exception {
    String code = product(10);
    local.run(
        () -> {
          stock.add(code, 5);
          stock.take(code, 12);
          assertStock(code, 10);
        });
    assertStock(code, 3);
  }

  @Test
  @Tag("liberty") // Only Liberty begins local transactions for a bean.
  void aLocalTransactionRollsBackWhenItsMethodFails() throws Exception {
    String code = product(10);
    assertThatThrownBy(
            () ->
                local.run(
                    () -> {
                      stock.take(code, 3);
                      throw new IllegalStateException("no payment");
                    }))
        .isInstanceOf(EJBException.class)
        .hasRootCauseMessage("no payment");
    assertThat(available(code)).isEqualTo(10);
  }

  private static void assertFails(ErrorCode code, Work work) {
    assertThatThrownBy(work::run)
        .isInstanceOfSatisfying(
            EarmarkException.class, e -> assertThat(e.code()).as(e.getMessage()).isEqualTo(code));
  }
}
