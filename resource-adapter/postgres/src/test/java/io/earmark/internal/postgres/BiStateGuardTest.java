package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Doubts.in;
import static io.earmark.internal.postgres.Shop.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.ErrorCode;
import io.earmark.bistate.BiState;
import io.earmark.internal.engine.Branch;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Plain SQL beside bi-state tables. */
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
  void anOlderSnapshotDoesNotMissAChildThatIsLeftOnlyAsAVersion() throws SQLException {
    doubts.alone().execute("update book set author = 2 where id = 3");
    Connection old =
        shop.open("set transaction isolation level repeatable read; select from author");
    doubts.prepared("update book set copies = 1 where id = 3");
    doubts.alone().execute("delete from book where id = 3 and copies = 10");
    doubts.terminate();

    assertThat(Office.attempt(old, "delete from author where id = 2")).isEqualTo("40001");
  }
}
