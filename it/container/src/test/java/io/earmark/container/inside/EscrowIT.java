package io.earmark.container.inside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.Escrow;
import io.earmark.Outcome;
import io.earmark.RefusedException;
import io.earmark.Request;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

/** Container transactions that meet each other, or plain SQL, at one row. */
class EscrowIT extends InsideServer {

  @Test
  void twoOpenWithdrawalsCommitInEitherOrder() throws Exception {
    Escrow balance = earmark.escrow("account.balance");
    outside.run("insert into account values (1, 1000), (2, 1000)");
    for (int account : new int[] {1, 2}) {
      try (Rival first = rival().does(() -> balance.take(account, 100));
          Rival second = rival().does(() -> balance.take(account, 200))) {
        (account == 1 ? first : second).commits();
        (account == 1 ? second : first).commits();
      }
      eventually(
          () ->
              assertThat(outside.run("select balance from account where id = ?", account))
                  .isEqualTo("700.00"));
    }
  }

  @Test
  void aTakeMustFitBesideAnOpenOne() throws Exception {
    Escrow balance = earmark.escrow("account.balance");
    outside.run("insert into account values (3, 300)");
    try (Rival first = rival().does(() -> balance.take(3, 100))) {
      assertThatThrownBy(() -> container.commit(() -> balance.take(3, 200)))
          .isInstanceOfSatisfying(
              RefusedException.class,
              e ->
                  assertThat(e.shortfalls().get(0).numbers().available())
                      .isEqualByComparingTo("199.99"));
    }
  }

  @Test
  void onlyTheAdderCanSpendAnOpenAdd() throws Exception {
    String code = product(0);
    try (Rival adder = rival().does(() -> stock.add(code, 5))) {
      transaction.begin();
      assertThat(stock.tryTake(code, 1)).isInstanceOf(Outcome.Refused.class);
      adder.does(() -> stock.take(code, 1)).commits();
      stock.take(code, 1);
      transaction.commit();
    }
    assertStock(code, 3);
  }

  @Test
  void takingTwoItemsInOppositeOrdersDoesNotDeadlock() throws Exception {
    String a = product(10);
    String b = product(10);
    try (Rival first = rival().does(() -> stock.take(a, 1));
        Rival second = rival().does(() -> stock.take(b, 2))) {
      first.does(() -> stock.take(b, 1));
      second.does(() -> stock.take(a, 2));
      first.commits();
      second.commits();
    }
    assertStock(a, 7);
    assertStock(b, 7);
  }

  @Test
  void aTakeThatChoseToWaitGetsWhatARollbackFrees() throws Exception {
    String code = product(1);
    Request patient =
        Request.of(Change.take("product.stock", code, 1)).waitingUpTo(Duration.ofSeconds(30));
    transaction.begin();
    stock.take(code, 1);
    try (Rival waiter = rival()) {
      Future<?> take = waiter.begins(() -> earmark.submit(patient).orThrow());
      assertStillWaiting(take);
      transaction.rollback();
      take.get(1, TimeUnit.MINUTES);
      waiter.commits();
    }
    assertStock(code, 0);
  }

  @Test
  void plainSqlMayDoWhateverLeavesAHoldGood() throws Exception {
    String code = product(10);
    try (Rival holder = rival().does(() -> stock.take(code, 7))) {
      assertGuarded("update product set stock = 6 where code = ?", code);
      outside.run("update product set stock = 7 where code = ?", code);
      assertGuarded("delete from product where code = ?", code);
      holder.commits();
    }
    assertStock(code, 0);
  }

  @Test
  void plainSqlCannotSpendWhatIsCommittedButNotYetInTheRow() throws Exception {
    String code = product(10);
    transaction.begin();
    jdbc.run("update product set name = 'cup' where code = ?", code);
    container.commit(() -> stock.take(code, 7));
    assertThat(outside.run("select stock from product where code = ?", code)).isEqualTo("10");

    assertThatThrownBy(() -> jdbc.run("update product set stock = stock - 8 where code = ?", code))
        .hasMessageContaining("EM-104");

    transaction.rollback();
    assertStock(code, 3);
  }

  @Test
  void aRollbackFreesARequestIdAndACommitSpendsIt() throws Exception {
    String code = product(10);
    Request request = Request.of(Change.take("product.stock", code, 3)).withId(code);
    container.rollBack(() -> earmark.submit(request).orThrow());
    container.commit(() -> assertThat(earmark.submit(request)).isInstanceOf(Outcome.Granted.class));
    container.commit(
        () -> assertThat(earmark.submit(request)).isInstanceOf(Outcome.AlreadyDone.class));
    assertStock(code, 7);
  }

  @Test
  void aTakeWaitsForUncommittedSqlWhileOtherItemsGoOn() throws Exception {
    String busy = product(10);
    String free = product(10);
    try (Rival writer =
            rival().does(() -> jdbc.run("update product set stock = 0 where code = ?", busy));
        Rival buyer = rival()) {
      Future<?> take = buyer.begins(() -> stock.take(busy, 1));
      container.commit(() -> stock.take(free, 1));
      assertStillWaiting(take);

      writer.commits();

      assertThatThrownBy(() -> take.get(1, TimeUnit.MINUTES))
          .hasCauseInstanceOf(RefusedException.class);
    }
    assertStock(busy, 0);
    assertStock(free, 9);
  }

  private void assertGuarded(String sql, String code) {
    assertThatThrownBy(() -> outside.run(sql, code))
        .isInstanceOf(SQLException.class)
        .hasMessageContaining("EM-104");
  }

  private static void assertStillWaiting(Future<?> call) {
    assertThatThrownBy(() -> call.get(300, TimeUnit.MILLISECONDS))
        .isInstanceOf(TimeoutException.class);
  }
}
