package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.Outcome;
import io.earmark.Promise;
import io.earmark.QuotaHandle;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class QuotaTest {
  @RegisterExtension final Shop shop = new Shop();

  @Test
  void tenTicketsGiveFiveQuotasOfTwoAndACommitFreesWhatItLeft() {
    shop.stock("A", 10);
    List<QuotaHandle> carts = IntStream.range(0, 5).mapToObj(n -> shop.quota("A", 2)).toList();
    assertFails(
        () -> shop.quota("A", 2),
        ErrorCode.NOT_ENOUGH,
        "0 available",
        "of cart has a range to take 2 on product.stock[A] until 20");

    Branch checkout = shop.using(carts.get(0));
    checkout.submit(take("A", 1)).orThrow();
    commit(checkout);

    assertThat(shop.available("A")).isEqualTo(1);
    shop.awaitStored("A", 9);
    assertFails(
        () -> shop.using(carts.get(0)),
        ErrorCode.ENDED,
        "was used by transaction " + checkout.id() + " at 20");
    assertThat(shop.events()).isEmpty();
  }

  @Test
  void theHolderOfTheLastUnitCanBuyItOnAnotherServerFromASerializedHandle() throws Exception {
    shop.stock("A", 1);
    ByteArrayOutputStream session = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(session)) {
      out.writeObject(shop.quota("A", 1));
    }
    assertThat(session.size()).isLessThan(300);
    assertThat(shop.engine.submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);
    shop.assertStopped("update product set stock = 0", "23514", "EM-104");

    Branch checkout = shop.server(Settings.DEFAULT).begin(null, Duration.ofMinutes(1));
    checkout.use(
        (Promise)
            new ObjectInputStream(new ByteArrayInputStream(session.toByteArray())).readObject());
    assertThat(checkout.read(STOCK, Key.of("A")).available()).isEqualByComparingTo("1");
    checkout.submit(take("A", 1)).orThrow();
    assertThat(checkout.read(STOCK, Key.of("A")).available()).isZero();
    commit(checkout);

    shop.awaitStored("A", 0);
  }

  @Test
  void rangesOnSeveralItemsAreGrantedAllOrNothing() {
    shop.stock("A", 5);
    shop.stock("B", Integer.MAX_VALUE - 2);
    assertFails(
        () -> shop.quotas().grant(HOUR, Range.take(STOCK, "A", 5), Range.add(STOCK, "B", 3)),
        ErrorCode.NO_ROOM);
    assertThat(shop.available("A")).isEqualTo(5);

    QuotaHandle quota =
        shop.quotas().grant(HOUR, Range.of(STOCK, "A", 5, 1), Range.add(STOCK, "B", 2));
    assertThat(shop.engine.submit(add("B", 1))).isInstanceOf(Outcome.Refused.class);
    shop.engine
        .submit(Request.of(Change.add(STOCK, "B", 2), Change.take(STOCK, "A", 4)).using(quota))
        .orThrow();

    shop.awaitStored("B", Integer.MAX_VALUE);
    assertThat(shop.numbers("A").incoming()).isZero();
    assertThat(shop.available("A")).isEqualTo(1);
  }

  @Test
  void whatGoesBeyondAQuotaIsAnOrdinaryHold() {
    shop.stock("A", 5);
    Branch checkout = shop.using(shop.quota("A", 2));
    Branch other = shop.holding("A", 2);

    assertThat(checkout.submit(take("A", 4))).isInstanceOf(Outcome.Refused.class);
    checkout.submit(take("A", 3)).orThrow();
    assertThat(shop.available("A")).isZero();
    rollBack(checkout);
    rollBack(other);

    assertThat(shop.available("A")).isEqualTo(3);
  }

  @Test
  void aChangeWithinAQuotaDoesNotEvenWaitForAPlainWriterOfItsItem() throws SQLException {
    shop.stock("A", 5);
    QuotaHandle quota = shop.quota("A", 2);
    Connection writer = shop.open("update product set stock = 2");
    Branch checkout = shop.using(quota);

    checkout.submit(take("A", 2)).orThrow();
    commit(checkout);
    writer.commit();

    shop.awaitStored("A", 0);
  }

  @Test
  void aTransactionThatWroteTheCellItselfStillGetsItsQuota() throws SQLException {
    shop.stock("A", 5);
    Branch checkout = shop.using(shop.quota("A", 2));
    Connection own = shop.open("update product set stock = 2");
    checkout.bind(own);

    checkout.submit(take("A", 2)).orThrow();
    commit(checkout);
    own.commit();

    shop.awaitStored("A", 0);
  }

  @Test
  void aRollbackLeavesItUsableEvenWhileItsItemIsLocked() throws SQLException {
    shop.stock("A", 5);
    QuotaHandle quota = shop.quota("A", 2);
    Branch first = shop.using(quota);
    first.submit(take("A", 3)).orThrow();
    Connection writer = shop.open("update product set stock = 4");
    rollBack(first);

    assertThat(shop.available("A")).isEqualTo(3);
    run(writer, "update product set stock = 2; savepoint s");
    assertThatThrownBy(() -> run(writer, "update product set stock = 1"))
        .hasMessageContaining("EM-104");
    run(writer, "rollback to s");
    writer.commit();

    shop.engine.submit(take("A", 2).using(quota)).orThrow();
    shop.awaitStored("A", 0);
  }

  @Test
  void itServesOneTransactionAtATimeAndOutlivesOneWhoseServerDied() {
    shop.stock("A", 2);
    QuotaHandle quota = shop.quota("A", 2);
    Branch dead = shop.using(quota);
    dead.submit(take("A", 2)).orThrow();
    Branch second = shop.server(IMPATIENT).begin(null, Duration.ofMinutes(1));
    assertFails(() -> second.use(quota), ErrorCode.BUSY, "in use by transaction " + dead.id());

    shop.lapse(dead);
    assertThat(shop.available("A")).isZero();
    second.submit(take("A", 2).using(quota)).orThrow();
    commit(second);

    assertThat(dead.end(Verb.COMMIT_ONE_PHASE, null)).isNotEqualTo(Verdict.DONE);
    shop.awaitStored("A", 0);
  }

  @Test
  void aQuotaInUseLastsAsLongAsItsTransactionAndNoLonger() {
    shop.stock("A", 2);
    QuotaHandle quota = shop.quota("A", 2);
    Branch checkout = shop.engine.begin(null, Duration.ofHours(2));
    checkout.use(quota);
    assertThat(
            shop.db.number(
                "select count(*) from earmark.claim where due > now() + interval '90 min'"))
        .isEqualTo(1);
    shop.db.execute("update earmark.promise set expires_at = now()");

    checkout.submit(take("A", 2)).orThrow();
    prepare(checkout);
    assertThat(checkout.end(Verb.ROLLBACK, null)).isEqualTo(Verdict.DONE);

    assertFails(() -> shop.using(quota), ErrorCode.ENDED, "expired at 20");
    assertThat(shop.available("A")).isEqualTo(2);
  }

  @Test
  void aPreparedTransactionKeepsItsQuotaAndRecoveryEndsBoth() {
    shop.stock("A", 3);
    QuotaHandle quota = shop.quota("A", 3);
    Branch checkout = shop.using(quota);
    checkout.submit(take("A", 1)).orThrow();
    prepare(checkout);
    shop.lapse(quota);
    Engine other = shop.server(IMPATIENT);

    assertThat(other.inDoubt()).hasSize(1);
    assertFails(() -> other.quotas(Caller.ANONYMOUS).cancel(quota), ErrorCode.BUSY, "is prepared");
    assertThat(other.end(Verb.COMMIT, checkout.id())).isEqualTo(Verdict.DONE);

    assertThat(shop.quotas().standing(quota).state()).isEqualTo(Standing.State.USED);
    assertThat(shop.available("A")).isEqualTo(2);
  }

  @Test
  void aQuotaThatATransactionBeginsEndsWithItEitherWay() {
    shop.stock("A", 3);
    assertFails(() -> shop.quotas().begin(Range.take(STOCK, "A", 1)), ErrorCode.WRONG_TRANSACTION);
    Branch undone = shop.begin();
    undone.quotas(Caller.ANONYMOUS).begin(Range.take(STOCK, "A", 3));
    assertThat(shop.available("A")).isZero();
    rollBack(undone);

    Branch done = shop.begin();
    done.quotas(Caller.ANONYMOUS).begin(Range.take(STOCK, "A", 3));
    done.submit(take("A", 1)).orThrow();
    commit(done);

    assertThat(shop.available("A")).isEqualTo(2);
    assertThat(shop.events()).isEmpty();
  }

  @Test
  void itCanBeExtendedResizedAndCancelled() {
    shop.stock("A", 5);
    shop.stock("B", 5);
    Quotas quotas = shop.quotas();
    QuotaHandle quota = shop.quota("A", 2);
    Instant granted = quotas.standing(quota).expiresAt();

    assertThat(quotas.extend(quota, Duration.ofMinutes(1)).expiresAt()).isEqualTo(granted);
    assertThat(quotas.extend(quota, Duration.ofHours(3)).expiresAt())
        .isAfter(granted.plus(Duration.ofMinutes(119)));
    quotas.resize(quota, Range.take(STOCK, "A", 5));
    assertFails(
        () -> quotas.resize(quota, Range.take(STOCK, "A", 1), Range.take(STOCK, "B", 6)),
        ErrorCode.NOT_ENOUGH);
    assertThat(shop.available("A")).isZero();
    quotas.resize(quota, Range.take(STOCK, "A", 0), Range.take(STOCK, "B", 4));
    assertThat(quotas.ranges(quota)).map(range -> range.key() + range.take()).containsExactly("B4");

    Standing cancelled = quotas.cancel(quota);
    assertThat(quotas.cancel(quota)).isEqualTo(cancelled);
    assertThat(shop.available("A") + shop.available("B")).isEqualTo(10);
    assertFails(
        () -> quotas.extend(quota, Duration.ofHours(9)),
        ErrorCode.ENDED,
        "was cancelled at " + cancelled.endedAt());
    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 0);
    assertThat(quotas.standing(quota)).isEqualTo(cancelled);
  }

  @Test
  void aDeadlineCountsWhenItPassesForPlainSqlTooAndTheClockCannotBringItBack() {
    shop.stock("A", 2);
    QuotaHandle quota = shop.quota("A", 2);
    shop.engine.close();
    shop.lapse(quota);
    shop.db.execute(
        "update product set stock = 0; update earmark.owner set deadline = now() + interval '1h'");
    shop.engine = shop.server(Settings.DEFAULT);

    assertFails(() -> shop.quotas().extend(quota, Duration.ofHours(5)), ErrorCode.ENDED, "expired");
    assertFails(() -> shop.using(quota), ErrorCode.ENDED, "expired");
    assertThat(shop.events()).containsExactly("expired quota cart");
  }

  @Test
  void manyThatExpireTogetherAreAllFreedAndEachIsReportedOnce() {
    shop.stock("A", 2500);
    shop.quota("A", 1);
    shop.db.execute(
        """
        create temp table copy as select gen_random_uuid() as id, now() as at from generate_series(1, 2499);
        insert into earmark.owner (id, kind, state, steps, has_ids, heuristic, deadline, due)
        select id, 'quota', 'active', 1, false, false, at, at from copy;
        insert into earmark.promise (id, kind, holder, groups, account, granted_at, expires_at, fleeting, state)
        select id, 'quota', 'old', '{}', 'holder old', at, at, false, 'active' from copy;
        insert into earmark.claim (owner, column_id, key, net, held, incoming, number, due)
        select id, 1, 'A', 0, 1, 0, 1, at from copy;
        update earmark.item set held = held + 2499""");

    shop.engine.submit(take("A", 2499)).orThrow();

    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 1);
    assertThat(shop.events()).hasSize(2499).containsOnly("expired quota old");
  }

  @Test
  void aGrantAndACheckoutWithIdsAreSafeToSendTwice() {
    shop.stock("A", 5);
    Terms terms = HOUR.withId("cart-1");
    QuotaHandle quota = shop.quotas().grant(terms, Range.take(STOCK, "A", 2));
    assertThat(shop.quotas().grant(terms, Range.take(STOCK, "A", 2))).isEqualTo(quota);
    assertFails(
        () -> shop.quotas().grant(terms, Range.take(STOCK, "A", 3)), ErrorCode.REQUEST_ID_REUSED);

    Request order = take("A", 2).withId("order-1").using(quota);
    assertThat(shop.engine.submit(order)).isInstanceOf(Outcome.Granted.class);
    assertThat(shop.engine.submit(order)).isInstanceOf(Outcome.AlreadyDone.class);
    assertThat(shop.available("A")).isEqualTo(3);
  }

  @Test
  void badInputNamesItsCause() {
    shop.stock("A", 5);
    Quotas quotas = shop.quotas();
    assertFails(() -> quotas.grant(HOUR), ErrorCode.BAD_REQUEST, "at least one range");
    assertFails(() -> shop.quota("A", 0), ErrorCode.BAD_AMOUNT, "nothing to take");
    assertFails(() -> shop.quota("A", -1), ErrorCode.BAD_AMOUNT);
    assertFails(() -> shop.quota("Z", 1), ErrorCode.UNKNOWN_KEY);
    assertFails(() -> Terms.lasting(Duration.ZERO), ErrorCode.BAD_REQUEST);
    assertFails(() -> HOUR.heldBy("a\nb"), ErrorCode.BAD_REQUEST, "control character");
    assertFails(
        () -> quotas.grant(HOUR, Collections.nCopies(1001, Range.take(STOCK, "A", 1))),
        ErrorCode.BAD_REQUEST,
        "1000");
    assertFails(() -> shop.using(new QuotaHandle(new UUID(1, 2))), ErrorCode.UNKNOWN_CLAIM);
    assertFails(
        () -> quotas.cancel(new QuotaHandle(shop.lease("x").id())),
        ErrorCode.UNKNOWN_CLAIM,
        "that is a lease");
    assertFails(() -> shop.engine.use(shop.quota("A", 1)), ErrorCode.WRONG_TRANSACTION);
  }
}
