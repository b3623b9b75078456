package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RequestIdTest {

  @RegisterExtension final Shop shop = new Shop();

  private final Request order = take("A", 3).withId("order-1");

  @BeforeEach
  void stock() {
    shop.stock("A", 10);
  }

  @Test
  void afterItsCommitARepeatIsAlreadyDoneAndGetsTheFirstAmounts() {
    Request upTo =
        Request.of(Change.add(STOCK, "A", 1), Change.takeUpTo(STOCK, "A", 50)).withId("all");
    assertThat(shop.engine.submit(upTo)).isInstanceOf(Outcome.Granted.class);
    shop.db.execute("update product set stock = 30");

    assertThat(shop.server(Settings.DEFAULT).submit(upTo))
        .isEqualTo(new Outcome.AlreadyDone(List.of(BigDecimal.ONE, new BigDecimal(11))));
    assertThat(shop.stored("A")).isEqualTo(30);
  }

  @Test
  void aRolledBackRequestIsReallyTakenWhenItIsSentAgain() {
    Branch first = shop.begin();
    first.submit(order).orThrow();
    rollBack(first);

    Branch second = shop.begin();
    assertThat(second.submit(order)).isInstanceOf(Outcome.Granted.class);
    commit(second);

    shop.awaitStored("A", 7);
    assertThat(shop.db.strings("select request_id from earmark.version"))
        .containsExactly("order-1");
  }

  @ParameterizedTest
  @EnumSource(names = {"COMMIT", "ROLLBACK"})
  void whileTheFirstIsOpenARepeatWaitsForItsFate(Verb fate) {
    Branch first = shop.begin();
    first.submit(order).orThrow();
    assertThat(first.end(Verb.PREPARE, "1:aa:")).isEqualTo(Verdict.DONE);
    assertFails(
        () -> shop.server(IMPATIENT).submit(order), ErrorCode.BUSY, "'order-1' is still open");

    CompletableFuture<Outcome> repeat = inBackground(() -> shop.engine.submit(order));
    assertThat(first.end(fate, null)).isEqualTo(Verdict.DONE);

    assertThat(repeat.join())
        .isInstanceOf(fate == Verb.COMMIT ? Outcome.AlreadyDone.class : Outcome.Granted.class);
    shop.awaitStored("A", 7);
  }

  @Test
  void aRepeatInTheSameTransactionDoesNotWaitOnItself() {
    Branch branch = shop.begin();
    branch.submit(order).orThrow();

    assertThat(branch.submit(order)).isInstanceOf(Outcome.AlreadyDone.class);
    commit(branch);
    shop.awaitStored("A", 7);
  }

  @Test
  void anExpiredBranchFreesItsIds() {
    Branch dead = shop.begin();
    dead.submit(order).orThrow();
    shop.lapse(dead);

    assertThat(shop.engine.submit(order)).isInstanceOf(Outcome.Granted.class);
    assertThat(dead.end(Verb.COMMIT_ONE_PHASE, null)).isNotEqualTo(Verdict.DONE);
    assertThat(shop.engine.submit(order)).isInstanceOf(Outcome.AlreadyDone.class);
    shop.awaitStored("A", 7);
  }

  @Test
  void theSameIdWithOtherContentsIsRefusedAndARefusalKeepsNoId() {
    assertThat(shop.engine.submit(take("A", 11).withId("order-1")))
        .isInstanceOf(Outcome.Refused.class);
    shop.engine.submit(order).orThrow();

    assertFails(
        shop.engine.submit(take("A", 4).withId("order-1"))::orThrow,
        ErrorCode.REQUEST_ID_REUSED,
        "order-1");
    assertThat(shop.stored("A")).isEqualTo(7);
  }

  @Test
  void repeatsThatRaceOnTwoServersCountOnce() {
    shop.stock("B", 1000);
    shop.db.execute("update product set stock = 1000");
    List<Engine> servers = List.of(shop.engine, shop.server(Settings.DEFAULT));
    for (int n = 0; n < 30; n++) {
      String id = "id" + n;
      List<CompletableFuture<Outcome>> sent =
          IntStream.range(0, 6)
              .mapToObj(
                  i ->
                      inBackground(
                          () -> servers.get(i % 2).submit(take(i < 3 ? "A" : "B", 1).withId(id))))
              .toList();

      assertThat(sent)
          .map(CompletableFuture::join)
          .filteredOn(Outcome.Granted.class::isInstance)
          .hasSize(1);
    }
    await().until(() -> shop.db.number("select sum(stock) from product") == 1970);
  }

  @Test
  void idsAndHistoryGoWhenTheirRetentionEnds() {
    shop.engine.submit(order).orThrow();
    shop.db.execute(
        """
        update earmark.request set committed_at = now() - interval '31 days';
        update earmark.version set terminated_at = now() - interval '31 days'""");
    shop.engine.submit(take("A", 1).withId("recent")).orThrow();

    await()
        .untilAsserted(
            () ->
                assertThat(
                        shop.db.strings(
                            "select id from earmark.request union all select request_id from earmark.version"))
                    .containsExactly("recent", "recent"));
  }
}
