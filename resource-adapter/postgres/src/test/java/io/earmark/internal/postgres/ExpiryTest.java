package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExpiryTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 10);
  }

  @Test
  void theHoldsOfADeadServerAreFreeByTheirTimeOutWithNobodysHelp() {
    shop.engine.begin(null, Duration.ofSeconds(3)).submit(take("A", 10)).orThrow();
    shop.engine.close();
    assertThatThrownBy(() -> shop.db.execute("update product set stock = 0"))
        .hasMessageContaining("held 10");

    await()
        .ignoreExceptions()
        .until(() -> shop.db.number("update product set stock = 0 returning stock") == 0);
  }

  @Test
  void aDeadlineCountsWhenItPasses() {
    Branch late = shop.holding("A", 10);
    shop.lapse(late);

    assertThat(shop.numbers("A").available()).isEqualTo("10");
    assertThat(shop.engine.submit(take("A", 10))).isInstanceOf(Outcome.Granted.class);
    assertFails(() -> late.submit(add("A", 1)), ErrorCode.TRANSACTION_ENDED);
    assertThat(late.end(Verb.COMMIT_ONE_PHASE, null)).isIn(Verdict.TIMED_OUT, Verdict.LOST);
    assertThat(shop.stored("A")).isZero();
  }

  @Test
  void thoseWhoNeedTheUnitsOfOneLapsedBranchDoNotWaitForEachOther() throws SQLException {
    shop.stock("B", 10);
    shop.stock("C", 10);
    Branch late = shop.holding("A", 7);
    late.submit(Request.of(Change.take(STOCK, "B", 7), Change.take(STOCK, "C", 7))).orThrow();
    shop.engine.close();
    shop.lapse(late);

    Connection first = shop.open("update product set stock = 0 where code = 'A'");
    shop.open("set lock_timeout = '20s'; update product set stock = 0 where code = 'B'").commit();

    assertThat(shop.server(Settings.DEFAULT).submit(take("C", 10)))
        .isInstanceOf(Outcome.Granted.class);
    first.commit();
    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 0);
  }

  @ParameterizedTest
  @EnumSource(names = {"PREPARE", "COMMIT_ONE_PHASE"})
  void aBranchWhoseUnitsAGuardHasUsedCannotCommitEvenIfTheClockGoesBack(Verb vote)
      throws SQLException {
    Branch late = shop.holding("A", 7);
    Connection plain = shop.open("update product set stock = 7");
    shop.lapse(late);
    run(
        plain,
        "update product set stock = 0; update earmark.owner set deadline = now() + '1h', due = now() + '1h'");
    plain.commit();

    assertThat(late.end(vote, "1:aa:")).isEqualTo(Verdict.LOST);

    await().until(() -> shop.db.number("select count(*) from earmark.claim") == 0);
    assertThat(shop.numbers("A").value()).isZero();
  }

  @Test
  void theTimeThatAFirstRequestWaitsCountsTowardItsDeadline() {
    Branch holder = shop.holding("A", 10);
    Branch waiter = shop.engine.begin(null, Duration.ofMinutes(2));
    CompletableFuture<Outcome> take =
        inBackground(() -> waiter.submit(take("A", 1).waitingUpTo(Duration.ofMinutes(1))));
    await().during(Duration.ofSeconds(1)).until(() -> !take.isDone());

    rollBack(holder);
    take.join().orThrow();

    assertThat(shop.db.strings("select deadline - started_at <= '119 s' from earmark.owner"))
        .containsExactly("t");
  }

  @Test
  void aRollbackEndsTheWaitOfItsBranchesRequest() {
    shop.holding("A", 9);
    Branch waiter = shop.engine.begin(null, Duration.ofMinutes(10));
    waiter.submit(take("A", 1)).orThrow();
    CompletableFuture<Outcome> take =
        inBackground(() -> waiter.submit(take("A", 1).waitingUpTo(Request.MAX_WAIT)));
    await().during(Duration.ofMillis(300)).until(() -> !take.isDone());

    assertThat(inBackground(() -> waiter.end(Verb.ROLLBACK, null)))
        .succeedsWithin(Duration.ofMinutes(1));

    assertThatThrownBy(take::join).hasMessageContaining("EM-302");
    assertThat(shop.numbers("A").available()).isEqualTo("1");
  }

  @Test
  void aGuardThatWaitedForABranchToPrepareDoesNotKeepItFromCommitting() throws SQLException {
    Branch voting = shop.holding("A", 4);
    Branch late = shop.holding("A", 4);
    shop.engine.close();
    shop.lapse(voting);
    shop.lapse(late);
    Connection vote =
        shop.open("update earmark.owner set state = 'prepared' where id = '" + voting.id() + "'");
    Connection plain = shop.open("select");
    CompletableFuture<Throwable> write =
        inBackground(
            () ->
                catchThrowableOfType(
                    SQLException.class, () -> run(plain, "update product set stock = 5")));
    shop.awaitLockWait();
    vote.commit();
    assertThat(write.join()).isNull();

    assertThat(shop.server(Settings.DEFAULT).end(Verb.COMMIT, voting.id())).isEqualTo(Verdict.DONE);

    plain.commit();
    shop.awaitStored("A", 1);
  }

  @Test
  void aPreparedBranchHasNoDeadline() {
    Branch prepared = shop.holding("A", 10);
    assertThat(prepared.end(Verb.PREPARE, "1:aa:")).isEqualTo(Verdict.DONE);
    shop.lapse(prepared);

    assertThat(shop.engine.submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);
    assertThatThrownBy(() -> shop.db.execute("update product set stock = 0"))
        .hasMessageContaining("held 10");
    assertThat(prepared.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);
    shop.awaitStored("A", 0);
  }

  @Test
  void aTakeGetsTheUnitsOfMoreExpiredBranchesThanOneBatchClears() {
    shop.db.execute(
        """
        update product set stock = 3500;
        update earmark.item set held = 3500;
        with dead as (
          insert into earmark.owner (id, state, steps, has_ids, heuristic, deadline, due)
          select gen_random_uuid(), 'active', 1, false, false, now(), now() from generate_series(1, 3500)
          returning id)
        insert into earmark.claim (owner, column_id, key, net, held, incoming, due)
        select id, 1, 'A', -1, 1, 0, now() from dead""");

    assertThat(shop.engine.submit(take("A", 3500))).isInstanceOf(Outcome.Granted.class);

    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 0);
  }
}
