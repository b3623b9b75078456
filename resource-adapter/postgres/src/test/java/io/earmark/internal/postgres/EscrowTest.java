package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.math.BigDecimal;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EscrowTest {

  @RegisterExtension final Shop shop = new Shop();

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void twoOpenWithdrawalsBothCommitInEitherOrder(boolean inOrder) {
    shop.stock("A", 1000);
    Branch first = shop.holding("A", 100);
    Branch second = shop.holding("A", 200);
    assertThat(shop.stored("A")).isEqualTo(1000);
    assertThat(shop.numbers("A").available()).isEqualTo("700");

    commit(inOrder ? first : second);
    commit(inOrder ? second : first);

    shop.awaitStored("A", 700);
    assertThat(shop.db.strings("select delta from earmark.version where terminated_at is not null"))
        .containsExactlyInAnyOrder("-100", "-200");
    assertThat(shop.db.number("select count(*) from earmark.owner")).isZero();
  }

  @Test
  void aBalanceThatMustStayAboveZeroRefusesTheSecondTake() {
    shop.db.execute(
        """
        create table account (id int primary key, balance numeric(10,2));
        insert into account values (1, 300);
        select earmark.add_column('account.balance', above => '0')""");
    shop.begin().submit(Request.of(Change.take("account.balance", 1, 100))).orThrow();

    Outcome second = shop.begin().submit(Request.of(Change.take("account.balance", 1, 200)));

    assertFails(
        second::orThrow,
        ErrorCode.NOT_ENOUGH,
        "Cannot take 200.00 from account.balance[1]: 199.99 available (value 300.00, held 100.00, min 0.01).");
  }

  @Test
  void anOpenAddCanOnlyBeSpentByItsOwnTransaction() {
    shop.stock("A", 0);
    Branch adder = shop.begin();
    adder.submit(add("A", 5)).orThrow();
    Branch other = shop.begin();

    assertThat(other.submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);
    assertThat(adder.submit(take("A", 1))).isInstanceOf(Outcome.Granted.class);
    assertThat(adder.read(STOCK, Key.of("A")).available()).isEqualTo("4");
    assertThat(other.read(STOCK, Key.of("A")).incoming()).isEqualTo("4");

    commit(adder);
    assertThat(other.submit(take("A", 1))).isInstanceOf(Outcome.Granted.class);
    commit(other);
    shop.awaitStored("A", 3);
  }

  @Test
  void ofTwoServersThatTakeTheLastUnitExactlyOneSucceeds() {
    Engine other = shop.server(Settings.DEFAULT);
    shop.db.execute("insert into product select 'P' || n, '', 1 from generate_series(1, 40) n");
    for (int n = 1; n <= 40; n++) {
      Request last = take("P" + n, 1);
      CompletableFuture<Outcome> here = inBackground(() -> shop.begin().submit(last));
      Outcome there = other.begin(null, Duration.ofMinutes(1)).submit(last);

      assertThat(List.of(here.join(), there))
          .filteredOn(Outcome.Granted.class::isInstance)
          .hasSize(1);
    }
  }

  @Test
  void takingInOppositeOrdersCannotDeadlock() {
    shop.stock("A", 10);
    shop.stock("B", 10);
    Branch first = shop.holding("A", 1);
    Branch second = shop.holding("B", 2);

    first.submit(take("B", 1)).orThrow();
    second.submit(take("A", 2)).orThrow();
    commit(first);
    commit(second);

    shop.awaitStored("A", 7);
    shop.awaitStored("B", 7);
  }

  @Test
  void severalItemsAreGrantedTogetherOrNotAtAll() {
    shop.stock("A", 10);
    shop.stock("B", 1);
    shop.stock("C", 0);
    Branch branch = shop.begin();

    Outcome outcome =
        branch.submit(
            Request.of(
                Change.take(STOCK, "A", 4),
                Change.take(STOCK, "B", 1),
                Change.take(STOCK, "B", 1),
                Change.take(STOCK, "C", 3)));

    assertThat(((Outcome.Refused) outcome).shortfalls())
        .extracting(s -> s.key() + " " + s.change() + " " + s.numbers().available())
        .containsExactly("B -2 1", "C -3 0");
    assertThat(shop.numbers("A").held()).isZero();
    branch.submit(take("A", 4)).orThrow();
    commit(branch);
    shop.awaitStored("A", 6);
  }

  @Test
  void takeUpToGetsWhatIsLeft() {
    shop.stock("A", 10);
    shop.holding("A", 7);
    Request upToFive = Request.of(Change.takeUpTo(STOCK, "A", 5));

    assertThat(shop.engine.submit(upToFive).orThrow().amounts()).containsExactly(new BigDecimal(3));
    assertThat(shop.engine.submit(upToFive).orThrow().amounts()).containsExactly(BigDecimal.ZERO);
    shop.awaitStored("A", 7);
  }

  @Test
  void aRollbackFreesItsHolds() {
    shop.stock("A", 10);
    rollBack(shop.holding("A", 10));

    assertThat(shop.engine.submit(take("A", 10))).isInstanceOf(Outcome.Granted.class);
    shop.awaitStored("A", 0);
  }

  @Test
  void aCallerThatChoosesToWaitGetsWhatAnotherServerRollsBack() {
    shop.stock("A", 1);
    Branch holder = shop.holding("A", 1);
    Engine other = shop.server(Settings.DEFAULT);
    assertThat(other.submit(take("A", 1).waitingUpTo(Duration.ofMillis(200))))
        .isInstanceOf(Outcome.Refused.class);

    CompletableFuture<Outcome> waiter =
        inBackground(() -> other.submit(take("A", 1).waitingUpTo(Duration.ofMinutes(5))));
    await().during(Duration.ofMillis(300)).until(() -> !waiter.isDone());
    rollBack(holder);

    assertThat(waiter).succeedsWithin(Duration.ofSeconds(30)).isInstanceOf(Outcome.Granted.class);
  }

  @Test
  void aRequestThatCouldNeverFitDoesNotWait() {
    shop.stock("A", 3);
    shop.holding("A", 1);

    assertThat(inBackground(() -> shop.engine.submit(take("A", 4).waitingUpTo(Request.MAX_WAIT))))
        .succeedsWithin(Duration.ofSeconds(30))
        .isInstanceOf(Outcome.Refused.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aTakeWaitsForAnUncommittedPlainWriteWhileOtherItemsGoOn(boolean commits) throws Exception {
    shop.stock("A", 10);
    shop.stock("B", 10);
    Connection plain = shop.open("update product set stock = 0 where code = 'A'");

    CompletableFuture<Outcome> take = inBackground(() -> shop.engine.submit(take("A", 1)));
    shop.awaitLockWait();
    shop.engine.submit(take("B", 1)).orThrow();
    assertThat(take).isNotDone();
    run(plain, commits ? "commit" : "rollback");

    assertThat(take.join()).isInstanceOf(commits ? Outcome.Refused.class : Outcome.Granted.class);
    shop.awaitStored("A", commits ? 0 : 9);
  }

  @Test
  void aPlainWriteToARowThatEarmarkHasNeverSeenAlsoKeepsATakeOut() throws Exception {
    shop.stock("A", 10);
    shop.stock("B", 10);
    shop.db.execute("delete from earmark.item");
    Connection plain = shop.open("update product set stock = 0 where code = 'A'");
    Engine impatient = shop.server(IMPATIENT);

    assertFails(() -> impatient.submit(take("A", 1)), ErrorCode.BUSY, "product.stock[A]", "by SQL");
    CompletableFuture<Outcome> take = inBackground(() -> shop.engine.submit(take("A", 1)));
    shop.engine.submit(take("B", 1)).orThrow();
    plain.commit();

    assertThat(take.join()).isInstanceOf(Outcome.Refused.class);
  }

  @Test
  void aLockedTableHoldsUpOnlyItsOwnItems() throws Exception {
    shop.stock("A", 10);
    shop.db.execute(
        """
        create table seat (id int primary key, free int); insert into seat values (1, 5);
        select earmark.add_column('seat.free', min => '0')""");
    Branch open = shop.holding("A", 2);
    Connection ddl = shop.open("lock table product");
    Engine impatient = shop.server(IMPATIENT);

    assertFails(() -> impatient.submit(take("A", 1)), ErrorCode.BUSY, "table of product.stock");
    shop.engine.submit(Request.of(Change.take("seat.free", 1, 1))).orThrow();
    commit(open);
    ddl.commit();

    shop.awaitStored("A", 8);
  }

  @Test
  void aStreamOfPlainWritersDoesNotStarveATake() {
    shop.stock("A", 10);
    AtomicBoolean going = new AtomicBoolean(true);
    Supplier<Boolean> writer =
        () -> {
          for (int i = 0; i < 500 && going.get(); i++) {
            shop.db.execute("select from earmark.item for no key update; select pg_sleep(0.03)");
          }
          return true;
        };
    List<CompletableFuture<Boolean>> writers =
        List.of(inBackground(writer), inBackground(writer), inBackground(writer));
    shop.awaitLockWait();

    try {
      assertThat(shop.engine.submit(take("A", 1))).isInstanceOf(Outcome.Granted.class);
    } finally {
      going.set(false);
      writers.forEach(CompletableFuture::join);
    }
  }

  @Test
  void oneTransactionCanHoldTenThousandItems() {
    shop.db.execute("insert into product select 'P' || n, '', 5 from generate_series(1, 10000) n");
    shop.db.execute("delete from earmark.item");
    Branch branch = shop.begin();

    branch
        .submit(
            Request.of(
                IntStream.rangeClosed(1, 10_000)
                    .mapToObj(n -> Change.take(STOCK, "P" + n, 2))
                    .toList()))
        .orThrow();
    assertThat(branch.end(Verb.PREPARE, "1:aa:bb")).isEqualTo(Verdict.DONE);
    assertThat(branch.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);

    assertThat(shop.numbers("P10000").value()).isEqualTo("3");
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> shop.db.number("select count(*) from product where stock = 3") == 10_000);
  }
}
