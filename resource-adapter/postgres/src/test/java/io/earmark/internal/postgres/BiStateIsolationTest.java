package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Doubts.in;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Savepoint;
import io.earmark.bistate.BiState;
import io.earmark.bistate.Changed;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.testkit.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Transactions on bi-state tables, before their votes. */
class BiStateIsolationTest {

  private static final String SELL = "update book set copies = copies - 1 where id = 1";
  private static final String COPIES = "select copies from book where id = 1 order by 1";

  @RegisterExtension final Shop shop = Doubts.library();
  private final Doubts doubts = new Doubts(shop);

  private void awaitWaiter() {
    await()
        .until(
            () ->
                shop.db.number(
                        "select count(*) from earmark.bi_transaction where waits_until > now()")
                    > 0);
  }

  @Test
  void workIsInvisibleUntilItsVoteAndBlocksNobodyAfterIt() {
    Branch first = doubts.open(SELL, "insert into book (id) values (9)");

    assertThat(doubts.shown(in(first).unique(COPIES))).containsExactly("9");
    assertThat(doubts.possible("select id, copies from book where id in (1, 9)"))
        .containsExactly("1 10");
    CompletableFuture<Changed> second = inBackground(() -> doubts.alone().execute(SELL));
    Shop.prepare(first);

    assertThat(second.join()).isEqualTo(new Changed(1, 1));
    assertThat(doubts.possible(COPIES)).containsExactly("8 if T1", "9 if not T1");
    assertThat(shop.db.strings(COPIES)).containsExactly("9");
  }

  @Test
  void transactionsOnOtherRowsDoNotWaitAndOnTheSameRowWaitWithinTheLimit() {
    Branch first = doubts.open(SELL);
    in(first)
        .unique(
            "select * from book b join shelf s on s.id = b.shelf where b.id = 1 and b.shelf = 1");
    BiState other = doubts.impatient();

    other.execute("update book set copies = 0 where id in (2, 3)");
    other.execute("update shelf set room = 'cellar' where id = 2");

    assertFails(
        () -> other.execute(SELL), ErrorCode.BUSY, first.id() + " has written rows of book");
  }

  @Test
  void aReadKeepsOutRowsThatWouldHaveBeenInItsAnswer() {
    Branch reader = doubts.open();
    in(reader).unique("select count(*) from book where shelf = 2");
    BiState other = doubts.impatient();

    other.execute("insert into book (id, shelf) values (8, 1)");
    assertFails(
        () -> other.execute("update book set shelf = 2 where id = 3"), ErrorCode.BUSY, "has read");
    Shop.prepare(reader);

    assertThat(other.execute("insert into book (id, shelf) values (9, 2)").least()).isOne();
  }

  @Test
  void aKeyThatWasInsertedAndDeletedAgainStaysLocked() {
    doubts.open("insert into book (id, isbn) values (9, 'x')", "delete from book where isbn = 'x'");

    assertFails(
        () -> doubts.impatient().execute("insert into book (id) values (9)"),
        ErrorCode.BUSY,
        "has read");
  }

  @Test
  void tooManyPairsOfVersionsAreRefusedWithTheirBranches() {
    IntStream.range(0, 9)
        .forEach(
            i ->
                doubts.prepared(
                    "update book set copies = copies + %d where id < 3".formatted(1 << i)));
    String pairs = " from book a, book b where a.id = 1 and b.id = 2";

    assertThat(
            doubts.refused(
                () -> doubts.alone().ranges("select sum(a.copies - b.copies)" + pairs),
                ErrorCode.IN_DOUBT))
        .hasSize(9);
    assertThat(
            doubts.refused(
                () -> doubts.alone().unique("select a.copies - b.copies" + pairs),
                ErrorCode.IN_DOUBT))
        .hasSize(9);
    assertThat(
            doubts.broken(
                "update book set copies = 1 / (copies - 11) where id = 1", "division by zero"))
        .hasSize(9);
  }

  @Test
  void writeSkewEndsInADeadlockThatTheYoungerLoses() {
    Branch older = doubts.open();
    Branch younger = doubts.open();
    in(older).unique("select sum(copies) from book");
    in(younger).unique("select sum(copies) from book");

    CompletableFuture<Changed> sale = inBackground(() -> in(older).execute(SELL));
    List<String> winners =
        doubts.refused(
            () -> in(younger).execute("update book set copies = 0 where id = 2"),
            ErrorCode.LOST,
            "deadlock");

    assertThat(winners).containsExactly("T1");
    assertFails(() -> in(younger).certain(COPIES), ErrorCode.TRANSACTION_ENDED, "deadlock");
    Shop.rollBack(younger);
    assertThat(sale.join().least()).isOne();
  }

  @Test
  void readsAndThenWritesFromTwoServersLoseNoUpdateBesideATransactionInDoubt() {
    Branch doubt = doubts.prepared("update book set isbn = 'z' where id = 1");
    List<Engine> servers = List.of(shop.engine, shop.server(Settings.DEFAULT));

    IntStream.range(0, 4)
        .mapToObj(client -> inBackground(() -> increment(servers.get(client % 2), 8)))
        .toList()
        .forEach(CompletableFuture::join);
    doubts.decide(doubt, true);

    assertThat(shop.db.strings("select isbn || copies from book where id = 1"))
        .containsExactly("z42");
    doubts.assertAtRest();
  }

  private static int increment(Engine server, int times) {
    int done = 0;
    while (done < times) {
      try {
        server.inBranch(
            branch -> {
              int had = in(branch).unique(COPIES).rows().get(0).get("copies", Integer.class);
              return in(branch).execute("update book set copies = ? where id = 1", had + 1);
            });
        done++;
      } catch (EarmarkException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.LOST);
      }
    }
    return done;
  }

  @Test
  void aConstraintThatOnlyAnUnvotedTransactionCouldBreakWaitsForIt() {
    doubts.define("select earmark.add_sum('room', 'book', 'copies', max => 40)");
    Branch first = doubts.open("insert into book (id, isbn, copies) values (7, 'x', 5)");

    doubts.impatient().execute("insert into book (id, copies) values (8, 4)");
    assertFails(
        () -> doubts.impatient().execute("insert into book (id, isbn) values (9, 'x')"),
        ErrorCode.BUSY,
        first.id().toString());
    Branch second = doubts.open("delete from shelf where id = 2");
    CompletableFuture<Changed> over =
        inBackground(() -> in(second).execute("insert into book (id, copies) values (9, 6)"));
    awaitWaiter();
    Shop.rollBack(first);

    assertThat(over.join().least()).isOne();
  }

  @Test
  void aConstraintAllowsForAnothersReturnToASavepoint() {
    Branch first = doubts.open("update book set isbn = 'x' where id = 1");
    Savepoint savepoint = first.savepoint(null);
    in(first).execute("update book set isbn = 'y' where id = 1");

    assertFails(
        () -> doubts.impatient().execute("insert into book (id, isbn) values (9, 'x')"),
        ErrorCode.BUSY);
    savepoint.rollback();
    Shop.commit(first);

    assertThat(shop.db.strings("select isbn from book where id = 1")).containsExactly("x");
  }

  @Test
  void nestedSavepointsUndoOnlyWhatCameAfterThem() {
    Branch branch = doubts.open();
    Savepoint outer = branch.savepoint(null);
    in(branch).execute(SELL);
    Savepoint inner = branch.savepoint(null);
    in(branch).execute("delete from book where id = 1");
    inner.rollback();
    assertThat(doubts.shown(in(branch).unique(COPIES))).containsExactly("9");
    Savepoint released = branch.savepoint(null);
    in(branch).execute(SELL);
    released.release();
    outer.rollback();
    in(branch).execute("update book set copies = copies * 2 where id = 1");
    Shop.prepare(branch);

    assertThat(doubts.possible(COPIES)).containsExactly("10 if not T1", "20 if T1");
  }

  @Test
  void aTransactionPastItsDeadlineIsInNobodysWayAndCannotCommit() {
    Branch late = doubts.open(SELL);
    shop.lapse(late);

    doubts.alone().execute("update book set copies = copies * 2 where id = 1");

    assertFails(() -> in(late).execute(SELL), ErrorCode.TRANSACTION_ENDED);
    assertThat(late.end(Verb.PREPARE, "1:late:")).isNotEqualTo(Verdict.DONE);
    doubts.assertAtRest();
    assertThat(shop.db.strings(COPIES)).containsExactly("20");
  }

  @Test
  void aVoteNoticesAStatementThatACrashHasLost() {
    Branch branch = doubts.open(SELL);
    shop.db.execute("delete from earmark.bi_version; update earmark.owner set steps = steps - 1");

    assertThat(branch.end(Verb.PREPARE, "1:lost:")).isEqualTo(Verdict.LOST);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aStatementWhoseCommitIsCutTakesEffectOnce(boolean commitArrives) throws IOException {
    Relay relay = shop.closing(new Relay(shop.db));
    Engine engine =
        shop.closing(
            Engine.start(new PostgresStore(relay::dataSource, Settings.DEFAULT), Settings.DEFAULT));
    CompletableFuture<Relay.Intercepted> cut =
        relay.cutAt("set last_call").whenComplete((intercepted, e) -> relay.setUp(false));
    CompletableFuture<Changed> sale = inBackground(() -> in(engine).execute(SELL));

    if (commitArrives) {
      cut.join().deliver();
    } else {
      cut.join().drop();
    }
    relay.setUp(true);

    assertThat(sale.join()).isEqualTo(new Changed(1, 1));
    assertThat(doubts.possible(COPIES)).containsExactly("9");
  }

  @Test
  void aUniqueAnswerIsWaitedForWithinTheLimit() {
    Branch doubt = doubts.prepared(SELL);
    BiState patient = doubts.alone().waitingUpTo(Duration.ofSeconds(30));

    assertThat(
            doubts.shown(doubts.alone().unique("select isbn, copies > 0 from book where id = 1")))
        .containsExactly("a true");
    assertThat(
            doubts.refused(
                () -> patient.waitingUpTo(Duration.ofMillis(50)).unique(COPIES),
                ErrorCode.IN_DOUBT,
                doubt.id().toString()))
        .containsExactly("T1");
    CompletableFuture<List<String>> answer =
        inBackground(() -> doubts.shown(patient.unique(COPIES)));
    shop.engine.end(Verb.FORCE_COMMIT, doubt.id());

    assertThat(answer.join()).containsExactly("9");
    await("the sweeper")
        .untilAsserted(() -> assertThat(shop.db.strings(COPIES)).containsExactly("9"));
  }

  @Test
  void aWriteCanInsistOnOneCountForAllOutcomes() {
    doubts.prepared("update book set copies = 0 where id = 1");

    assertThat(
            doubts.refused(
                () -> doubts.alone().executeUnique(SELL + " and copies > 0"),
                ErrorCode.IN_DOUBT,
                "0 to 1 rows"))
        .containsExactly("T1");
    assertThat(doubts.alone().executeUnique("update book set copies = copies + 1 where shelf = 1"))
        .isEqualTo(2);
    assertThat(doubts.possible(COPIES)).containsExactly("1 if T1", "11 if not T1");
  }

  @Test
  void pastALimitACallerIsToldWhichBranchesToResolveOrWaitsForThem() {
    doubts.define("select earmark.add_bi_state('book', max_undecided => 2)");
    Branch first = doubts.prepared(SELL);
    doubts.prepared("update book set copies = 5 where id = 2");
    doubts.prepared(SELL);

    assertThat(
            doubts.refused(
                () -> doubts.alone().execute(SELL),
                ErrorCode.IN_DOUBT,
                "book[1]",
                "more than 2 undecided"))
        .containsExactly("T1", "T3");
    CompletableFuture<Changed> sale =
        inBackground(() -> doubts.alone().waitingUpTo(Duration.ofSeconds(30)).execute(SELL));
    doubts.decide(first, false);
    assertThat(sale.join().least()).isOne();

    doubts.define("select earmark.add_bi_state('book', max_condition => 1)");
    assertThat(
            doubts.refused(
                () -> doubts.alone().execute(SELL), ErrorCode.IN_DOUBT, "more than 1 nodes"))
        .containsExactly("T3");
  }

  @Test
  void fortyIndependentDoubtsHaveExactRangesAndCountsAndTooManySumsToList() {
    IntStream.range(0, 40)
        .forEach(
            i ->
                doubts.prepared(
                    "insert into book (id, copies) values (%d, %d)"
                        .formatted(10 + i, 1 << (i % 20))));

    assertThat(
            doubts.shown(
                doubts.alone().ranges("select count(*), sum(copies), max(copies) from book")))
        .containsExactly("3..43 30..2097180 10..524288");
    assertThat(doubts.alone().possible("select count(*) from book").rows()).hasSize(41);
    assertThat(
            doubts.refused(
                () -> doubts.alone().possible("select sum(copies) from book"),
                ErrorCode.IN_DOUBT,
                "4096 cases"))
        .hasSize(40);
  }
}
