package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Doubts.in;
import static io.earmark.internal.postgres.Shop.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.ErrorCode;
import io.earmark.bistate.BiState;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Plain SQL and DDL beside bi-state tables, and termination into them. */
class BiStateGuardTest {

  private static final String APP = "set local role shop_app;";

  @RegisterExtension final Shop shop = Doubts.library();
  private final Doubts doubts = new Doubts(shop);

  private void stopped(String sql, String... words) {
    shop.assertStopped(APP + sql, "40001", words);
  }

  private void passes(String sql) {
    shop.db.execute("begin;" + APP + sql + "; commit");
  }

  @Test
  void plainSqlCannotTouchARowInDoubtOrTakeWhatOneMayNeed() {
    String branch =
        doubts
            .prepared(
                "update book set copies = 9 where id = 1",
                "insert into book values (9, 'x', 1, 2, 2)",
                "delete from book where id = 3")
            .id()
            .toString();

    stopped("update book set isbn = 'q' where id = 1", "EM-104", branch);
    stopped("delete from book", branch);
    stopped("insert into book (id) values (9)", branch);
    stopped("update book set id = 9 where id = 2", branch);
    stopped("update book set isbn = 'x' where id = 2", "book_isbn_key", branch);
    stopped("delete from shelf where id = 2", "book_shelf_fkey", branch);
    stopped("update author set id = 5 where id = 2", "book_author_fkey", branch);
    stopped("insert into loan (book) values (3)", "loan_book_fkey", branch);
    stopped("truncate author cascade", branch);
    stopped("set local earmark.terminating = on; delete from book where id = 1", branch);
    passes("update book set copies = 0, isbn = 'y' where id = 2; insert into book (id) values (8)");
    passes(
        "insert into loan (book) values (1); update author set name = 'B'; update shelf set room = 'x'");

    assertThat(doubts.broken("delete from book where id = 1", "a row of loan refers")).isEmpty();
    assertThat(
            doubts.broken("update book set author = 7 where id = 2", "no committed row of author"))
        .isEmpty();
  }

  @Test
  void plainSqlCannotChangeWhatAnUnvotedTransactionHasRead() {
    Branch reader = doubts.open();
    in(reader).certain("select * from book where shelf = 2");

    stopped("update book set shelf = 2 where id = 1", reader.id().toString());
    stopped("truncate book cascade", "has read");
    passes("update book set copies = 3 where id = 1");
    Shop.prepare(reader);
    passes("update book set shelf = 2 where id = 1");
  }

  @Test
  void plainSqlKeepsDeclaredConstraintsInEveryOutcome() {
    doubts.define(
        "select earmark.add_sum('room', 'book', 'copies', max => 30, per => '{shelf}'),"
            + " earmark.add_dependency('together', 'book', '{author}', '{shelf}')");
    shop.assertStopped("insert into book values (9, 'x', 11, 1)", "23514", "the sum room");
    shop.assertStopped(
        "insert into book values (9, 'x', 1, 2, 1)", "23514", "the dependency together");
    doubts.prepared(
        "update book set copies = 15 where id = 1", "insert into book values (8, 'y', 1, 2, 2)");

    doubts.prepared("update book set author = null where author = 1");
    stopped("insert into book values (9, 'x', 1, 2, 1)", "may break the dependency together");
    stopped("insert into book values (9, 'x', 6, 1)", "may break the sum room");
    stopped("insert into book values (9, 'x', 1, 1, 2)", "may break the dependency together");
    passes("insert into book values (9, 'x', 5, 1, 1), (10, 'z', 20, null, null)");
    shop.assertStopped("update book set copies = 21 where id = 10", "23514", "the sum room");
  }

  @ParameterizedTest
  @ValueSource(strings = {"repeatable read", "serializable"})
  void anOlderSnapshotDoesNotMissAVersion(String level) throws SQLException {
    String start = "set transaction isolation level " + level + "; select from book";
    Connection writer = shop.open(start);
    Connection lender = shop.open(start);
    Connection other = shop.open(start);
    doubts.prepared("delete from book where id = 3");

    assertThat(Office.attempt(writer, "update book set copies = 1 where id = 3"))
        .isEqualTo("40001");
    assertThat(Office.attempt(lender, "insert into loan (book) values (3)")).isEqualTo("40001");
    assertThat(Office.attempt(other, "update author set name = 'x'")).isEqualTo("done");
    assertThat(Office.attempt(writer, start + "; update book set copies = 1 where id = 2"))
        .isEqualTo("done");
  }

  @Test
  void aStatementWaitsForAnOpenPlainWriterThatItCouldMiss() throws SQLException {
    BiState tables = doubts.impatient();
    Connection lender = shop.open("insert into loan (book) values (3)");

    tables.execute("update book set copies = 2 where id = 3");
    assertFails(() -> tables.execute("delete from book where id = 3"), ErrorCode.BUSY, "plain SQL");
    lender.commit();
    Connection writer = shop.open("update book set copies = 5 where id = 1");
    assertFails(
        () -> tables.execute("update book set copies = copies + 1"),
        ErrorCode.BUSY,
        "call Earmark first");
    writer.commit();
    tables.execute("update book set copies = copies + 1");

    assertThat(doubts.possible("select id, copies from book order by id"))
        .containsExactly("1 6", "2 11", "3 3");
  }

  @Test
  void rowsThatSwapUniqueValuesAndANewParentWithItsChildTerminateTogether() {
    passes("insert into loan (book) values (1)");
    Branch swap =
        doubts.prepared(
            "update book set isbn = case isbn when 'a' then 'b' else 'a' end where id < 3",
            "insert into shelf values (5)",
            "update book set shelf = 5 where shelf = 1",
            "delete from shelf where id = 1");

    doubts.decide(swap, true);

    assertThat(shop.db.strings("select concat(id, isbn, shelf) from book order by id"))
        .containsExactly("1b5", "2a5", "3c");
    assertThat(shop.db.strings("select book from loan")).containsExactly("1");
    doubts.assertAtRest();
  }

  @Test
  void aTerminationThatFailsLosesNothingAndGoesOnOnceItCan() {
    Branch doubt = doubts.prepared("update book set copies = 99 where id = 1");
    doubts.define("alter table book add constraint few check (copies < 50)");
    shop.engine.end(Verb.COMMIT, doubt.id());

    assertThat(shop.engine.terminateRows()).isFalse();
    assertThat(shop.db.strings("select failure from earmark.bi_table where failures > 0"))
        .singleElement()
        .asString()
        .contains("few");
    doubts.define("create table apart (id int primary key)", "apart");
    doubts.alone().execute("insert into apart values (1)");
    await().until(() -> shop.db.number("select count(*) from apart") == 1);
    assertThat(doubts.possible("select copies from book where id = 1")).containsExactly("99");
    doubts.define("alter table book drop constraint few");

    doubts.assertAtRest();
    assertThat(shop.db.number("select copies from book where id = 1")).isEqualTo(99);
  }

  @Test
  void rowsInDoubtFollowAddedDroppedAndRenamedColumnsAndNoTypeChangesUnderThem() {
    Branch doubt =
        doubts.prepared(
            "update book set copies = 7 where id = 1", "insert into book (id) values (9)");
    doubts.define(
        """
        alter table book add lang text not null default 'en';
        alter table book alter lang drop default; alter table book drop author cascade;
        alter table book rename isbn to x; alter table book rename shelf to isbn; alter table book rename x to shelf""");
    assertThat(doubts.possible("select distinct lang from book")).containsExactly("en");
    doubts.define(
        "alter table book add tag serial, add twice int generated always as (copies * 2) stored",
        "book");

    assertThat(
            doubts.possible(
                "select id, shelf, isbn, lang, tag, twice from book where lang = 'en' and id in (1, 9) order by 1, twice"))
        .containsExactly(
            "1 a 1 en 1 14 if T1", "1 a 1 en 1 20 if not T1", "9 null null en 4 2 if T1");
    assertUnfit("alter table book alter tag type bigint using tag * 100", "bi_anchor");
    doubts.decide(doubt, true);
    assertThat(shop.db.strings("select book::text from book where id in (1, 9) order by id"))
        .containsExactly("(1,a,7,1,en,1,14)", "(9,,1,,en,4,2)");
  }

  @Test
  void aStatementThatWaitedForANewConstraintKeepsIt() throws SQLException {
    doubts.alone().execute("update book set copies = 10");
    Connection installer = shop.open("select earmark.add_sum('room', 'book', 'copies', max => 40)");
    CompletableFuture<List<String>> insert =
        Shop.inBackground(
            () -> doubts.broken("insert into book (id, copies) values (9, 11)", "room"));
    shop.awaitLockWait();
    installer.commit();

    assertThat(insert.join()).isEmpty();
  }

  @Test
  void anOlderSnapshotDoesNotMissAChildThatIsLeftOnlyAsAVersion() throws SQLException {
    doubts.alone().execute("update book set author = 2 where id = 3");
    Connection old =
        shop.open("set transaction isolation level repeatable read; select from author");
    doubts.prepared("update book set copies = 1 where id = 3");
    doubts.alone().execute("delete from book where id = 3 and copies = 10");
    doubts.terminate();

    assertThat(Office.attempt(old, "delete from author where id = 2")).isEqualTo("40001");
  }

  @Test
  void aCascadeThatReachesNoRowDoesNotHoldUpATermination() {
    doubts.define(
        "create table fund (id int primary key, shelf int references shelf on delete cascade, amount int);"
            + " insert into fund values (1, 1, 5), (2, 1, 5)",
        "fund");
    doubts.define("select earmark.add_sum('whole', 'fund', 'amount', 10, 10)");
    doubts.prepared("update fund set amount = case id when 1 then 4 else 6 end");

    doubts.decide(
        doubts.prepared("delete from shelf where id = 2", "insert into fund values (3, 1, 0)"),
        true);

    assertThat(shop.db.strings("select id from shelf")).containsExactly("1");
  }

  @Test
  void aTerminationGetsMoreTimeAfterEachFailure() {
    doubts.define(
        """
        create function slow() returns trigger language plpgsql as
          $$ begin assert current_setting('statement_timeout')::interval >= '40s'; return null; end $$;
        create trigger slow after update on shelf for each row execute function slow();
        comment on trigger slow on shelf is 'earmark: safe'""");

    doubts.decide(doubts.prepared("update shelf set room = 'x'"), true);

    assertThat(shop.db.strings("select distinct room from shelf")).containsExactly("x");
  }

  @Test
  void aMissingGuardStopsStatementsUntilItIsRepaired() {
    doubts.define("create table review (book int references book)");

    assertFails(
        () -> doubts.alone().execute("delete from book"),
        ErrorCode.NO_GUARDS,
        "review",
        "table add book --bi-state");
    doubts.define("insert into review values (3)", "book");

    assertThat(doubts.broken("delete from book where id = 3", "review")).isEmpty();
  }

  @Test
  void aTableIsRemovedOnlyAtRestAndTakesItsGuardsAlong() {
    Branch doubt = doubts.prepared("delete from book where id = 3");
    assertThatThrownBy(() -> doubts.define("select earmark.remove_bi_state('book')"))
        .hasMessageContaining(doubt.id().toString());
    doubts.decide(doubt, false);

    doubts.define("select earmark.remove_bi_state('book')");
    assertThat(
            shop.db.strings("select tgrelid::regclass from pg_trigger where tgname = 'earmark_bi'"))
        .containsExactly("book");
    doubts.define("select earmark.remove_bi_state('shelf')");

    assertThat(shop.db.number("select count(*) from pg_trigger where tgname like 'earmark_bi%'"))
        .isZero();
    assertFails(
        () -> doubts.possible("select * from book"),
        ErrorCode.UNKNOWN_TABLE,
        "no bi-state table \"book\"");
  }

  @Test
  void whatCouldNotBeTerminatedOrGuardedIsRefusedAhead() {
    assertUnfit("create table t (id int); select earmark.add_bi_state('t')", "primary key");
    assertUnfit("select earmark.add_bi_state('product')", "governed column");
    assertUnfit("select earmark.add_column('book.copies')", "is bi-state");
    assertUnfit("select earmark.add_multiversion('loan')", "shares a foreign key");
    assertUnfit(
        "create table t (id int references book on delete cascade); select earmark.add_bi_state('book')",
        "NO ACTION");
    assertUnfit("select earmark.add_bi_state('book', 65)", "from 1 to 64");
    assertUnfit("select earmark.add_sum('s', 'book', 'copies', max => 29)", "break s already");
    assertUnfit("select earmark.add_sum('s', 'book', 'isbn', max => 29)", "of type text");
    assertUnfit(
        "select earmark.add_sum('s', 'book', 'copies', min => 1, per => '{shelf}')",
        "must allow 0");
    assertUnfit("select earmark.add_sum('s', 'loan', 'book', 0)", "is not bi-state");
    assertUnfit(
        "select earmark.add_dependency('d', 'book', '{shelf}', '{isbn}')", "break d already");
    assertUnfit(
        "select earmark.add_dependency('d', 'book', '{shelv}', '{isbn}')", "Did you mean shelf");
  }

  private void assertUnfit(String sql, String words) {
    assertThatThrownBy(() -> doubts.define(sql), "%s", sql).hasMessageContaining(words);
  }
}
