package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.ErrorCode;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Termination into bi-state tables, and changes to their definitions. */
class BiStateTerminationTest {

  @RegisterExtension final Shop shop = Doubts.library();
  private final Doubts doubts = new Doubts(shop);

  @Test
  void aChangedPrimaryKeyStopsATableUntilItIsTakenInAtRest() {
    doubts.define(
        "create table t (id int primary key, region text, v int); insert into t values (1, 'a', 1)",
        "t");
    Branch doubt = doubts.prepared("update t set v = 2");
    String widen = "alter table t drop constraint t_pkey, add primary key (id, region)";
    assertUnfit(widen + "; select earmark.add_bi_state('t')", "primary key has changed");
    doubts.decide(doubt, true);

    doubts.define(widen + "; insert into t values (1, 'b', 1)");
    assertFails(
        () -> doubts.possible("select * from t"),
        ErrorCode.CANNOT_GOVERN,
        "primary key has changed");
    doubts.define("", "t");
    doubt = doubts.prepared("update t set v = 10 where region = 'a'");
    doubts.alone().execute("update t set v = 20 where region = 'b'");
    doubts.decide(doubt, true);

    assertThat(shop.db.strings("select v from t order by v")).containsExactly("10", "20");
  }

  @Test
  void aQueryThatWaitedForARewriteSeesItsRows() throws SQLException {
    doubts.possible("select * from shelf");
    Connection rewrite = shop.open("truncate shelf cascade; insert into shelf values (7)");
    CompletableFuture<List<String>> answer =
        Shop.inBackground(() -> doubts.possible("select id from shelf"));
    shop.awaitLockWait();
    rewrite.commit();

    assertThat(answer.join()).containsExactly("7");
  }

  @Test
  void versionsAndConstraintsFollowTheirColumnsAlsoAfterARestore() {
    doubts.define("select earmark.add_sum('room', 'book', 'copies', max => 40)");
    Branch doubt = doubts.prepared("update book set copies = 15 where id = 1");
    doubts.define("alter table book rename copies to held");
    assertThat(doubts.broken("insert into book (id, held) values (9, 6)", "room"))
        .containsExactly("T1");

    shop.db.execute(
        "update earmark.bi_table set columns_of = 0, columns = null::text || columns; alter table book add n int default 3");
    doubts.decide(doubt, true);

    assertThat(shop.db.strings("select held + n from book where id = 1")).containsExactly("18");
  }

  @Test
  void aMigrationOfOneTableStopsNoOther() throws SQLException {
    doubts.define("create table apart (id int primary key)", "apart");
    doubts.define("alter table book add n int");
    shop.open("update book set n = 1");

    assertThat(doubts.alone().executeUnique("insert into apart values (1)")).isOne();
    await().until(() -> shop.db.number("select count(*) from apart") == 1);
  }

  @Test
  void theTablesOfOneCommitTerminateTogetherAcrossItsSavepoints() throws SQLException {
    doubts.define("create table apart (id int primary key)", "apart");
    Branch branch = doubts.open("insert into apart values (1)");
    branch.savepoint(null);
    Doubts.in(branch).execute("delete from book where id = 3");
    Connection writer = shop.open("update book set copies = 1 where id = 1");

    Shop.commit(branch);
    assertThat(shop.db.number("select count(*) from apart")).isZero();
    writer.commit();

    doubts.assertAtRest();
    assertThat(shop.db.number("select count(*) from apart")).isOne();
  }

  @Test
  void overlappingPlainWritersDoNotStarveTheSweeper() {
    Branch doubt = doubts.prepared("delete from book where id = 3");
    AtomicBoolean writing = new AtomicBoolean(true);
    List<CompletableFuture<Boolean>> writers =
        Stream.of("1; select pg_sleep(0.41)", "2; select pg_sleep(0.67)")
            .map(
                rest ->
                    Shop.inBackground(
                        () -> {
                          while (writing.get()) {
                            shop.db.execute("update book set copies = 1 where id = " + rest);
                          }
                          return true;
                        }))
            .toList();

    shop.engine.end(Verb.COMMIT, doubt.id());

    try {
      await().until(() -> shop.db.number("select count(*) from book") == 2);
    } finally {
      writing.set(false);
    }
    writers.forEach(CompletableFuture::join);
  }

  @Test
  void rowsThatSwapUniqueValuesAndANewParentWithItsChildTerminateTogether() {
    shop.db.execute("insert into loan (book) values (1)");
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
