package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Library.items;
import static io.earmark.internal.postgres.Library.read;
import static io.earmark.internal.postgres.Library.table;
import static io.earmark.internal.postgres.Library.write;
import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.ErrorCode;
import io.earmark.Savepoint;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.multiversion.VersionedRow;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MultiversionTest {
  @RegisterExtension final Shop shop = new Shop();
  private Library library;

  @BeforeEach
  void open() {
    library = new Library(shop, "many");
  }

  @Test
  void aTransactionSeesItsOwnWritesAndItsCommitTerminatesThemInItsOwnBatch() {
    Branch branch = shop.begin();
    write(branch, "x", 1);
    assertThat(items(branch).insert(Map.of("id", "w", "n", 4)).state())
        .isEqualTo(VersionedRow.State.OWN);
    assertThat(items(branch).delete("y")).isTrue();
    assertThat(items(branch).delete("y")).isFalse();
    assertThat(items(branch).update("y", Map.of("n", 1))).isEmpty();
    assertThat(read(branch, "x")).isOne();
    assertThat(library.stored()).isEqualTo("x0 y0 z0");

    commit(branch);

    assertThat(shop.db.strings("select id || n from item order by id"))
        .containsExactly("w4", "x1", "z0");
    assertThat(items(shop.engine).read("w").orElseThrow().state())
        .isEqualTo(VersionedRow.State.TERMINATED);
    library.awaitQuiet();
  }

  @Test
  void othersBuildOnACommittedVersionWhileAnOlderReaderKeepsItFromTerminating() {
    Branch reader = shop.begin();
    read(reader, "x");
    write(shop.engine, "x", 1);
    write(shop.engine, "y", read(shop.engine, "x") + 1);
    Branch dependent = shop.begin();
    assertThat(items(dependent).read("x").orElseThrow().state())
        .isEqualTo(VersionedRow.State.COMMITTED);
    write(dependent, "z", 3);
    commit(dependent);

    assertThat(library.stored()).as("only the unrelated one has terminated").isEqualTo("x0 y2 z0");
    assertThat(read(reader, "x")).isZero();
    rollBack(reader);

    assertThat(library.stored()).isEqualTo("x1 y2 z3");
    library.awaitQuiet();
  }

  @Test
  void aLoserIsToldToWhomAndItsLocksGoAtOnce() {
    Branch older = shop.begin();
    write(older, "y", 1);
    Branch younger = shop.begin();
    read(younger, "x");

    assertFails(
        () -> write(older, "x", 1),
        ErrorCode.LOST,
        "lost to transaction " + younger.id(),
        "a read lock on item[x]");

    assertThat(read(younger, "y")).isZero();
    assertFails(
        () -> read(older, "z"), ErrorCode.TRANSACTION_ENDED, "lost to transaction " + younger.id());
    assertThat(older.end(Verb.COMMIT_ONE_PHASE, null)).isNotEqualTo(Verdict.DONE);
  }

  @Test
  void aPreparedWriterKeepsYoungerReadersWaitingAndRecoveryCommitsIt() {
    Branch writer = shop.begin();
    write(writer, "x", 1);
    prepare(writer);
    Branch reader = library.start();
    CompletableFuture<Integer> seen = library.waits(reader, writer, () -> read(reader, "x"));

    assertThat(shop.server(Settings.DEFAULT).end(Verb.COMMIT, writer.id())).isEqualTo(Verdict.DONE);

    assertThat(seen.join()).isOne();
  }

  @Test
  void aTransactionPastItsTimeOutLosesItsLocksToWhoeverNeedsThem() {
    Branch one = shop.begin();
    write(one, "x", 1);
    Branch other = shop.begin();
    write(other, "y", 1);
    shop.db.execute("update earmark.owner set deadline = now() - interval '1s'");

    assertThat(read(shop.engine, "x")).isZero();
    shop.db.execute("update item set n = 7 where id = 'y'");

    shop.db.execute(
        "update earmark.owner set deadline = now() + interval '1h' where state = 'active'");
    assertThat(List.of(one, other))
        .noneMatch(late -> late.end(Verb.COMMIT_ONE_PHASE, null) == Verdict.DONE);
    assertThat(library.stored()).isEqualTo("x0 y7 z0");
    library.awaitQuiet();
  }

  @Test
  void rowsEscrowAndPlainSqlShareOneTransactionAndOneSavepoint() throws SQLException {
    shop.stock("A", 10);
    Branch branch = shop.begin();
    Connection own = shop.open("update product set name = 'kept'");
    write(branch, "x", 1);
    branch.submit(take("A", 1)).orThrow();
    Savepoint point = branch.savepoint(own);
    write(branch, "x", 2);
    items(branch).delete("y");
    branch.submit(take("A", 2)).orThrow();
    point.rollback();
    assertThat(read(branch, "x") + read(branch, "y")).isOne();

    prepare(branch);
    own.commit();
    assertThat(branch.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);

    assertThat(library.stored()).isEqualTo("x1 y0 z0");
    shop.awaitStored("A", 9);
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void plainSqlCannotBreakALockOrACommittedVersion(String level) throws SQLException {
    String begin = "set transaction isolation level " + level + ";";
    Connection old = shop.open(begin + "select from item");
    Branch reader = shop.begin();
    read(reader, "x");
    items(reader).read("absent");
    Branch cheque = shop.begin();
    write(cheque, "y", 1);
    cheque.withholdTermination();
    commit(cheque);

    assertThatThrownBy(() -> run(old, "update item set n = 9 where id = 'y'"))
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("40001"));
    old.rollback();
    shop.assertStopped(
        begin + "update item set n = 9 where id = 'x'",
        "40001",
        "EM-104",
        reader.id() + " has a read lock");
    shop.assertStopped(begin + "delete from item where id = 'y'", "40001", "verified lock");
    shop.assertStopped(begin + "insert into item values ('absent')", "40001", "read lock");
    shop.assertStopped(
        begin + "update item set id = 'absent' where id = 'z'", "40001", "read lock");
    shop.assertStopped("truncate item", "40001", "EM-104");
    shop.assertStopped("select earmark.remove_multiversion('item')", "EM105", "lock");
    shop.db.execute("begin;" + begin + "update item set n = 9 where id = 'z'; commit");
    assertThat(read(reader, "z")).isEqualTo(9);
  }

  @Test
  void aRowThatPlainSqlIsWritingIsWaitedForWithinTheLimit() throws SQLException {
    Connection writer = shop.open("update item set n = 5 where id = 'x'");

    assertFails(
        () -> read(shop.server(IMPATIENT), "x"), ErrorCode.BUSY, "item[x]", "waiting on itself");

    writer.commit();
    assertThat(read(shop.engine, "x")).isEqualTo(5);
  }

  @Test
  void aTerminationThatATriggerStopsStaysCommittedAndIsTriedAgain() {
    shop.db.execute(
        "create function no() returns trigger language plpgsql as $$ begin raise 'not now'; end $$; create trigger no after update on item for each row execute function no(); comment on trigger no on item is 'earmark: safe'");
    write(shop.engine, "x", 1);
    assertThat(shop.db.strings("select failure from earmark.mv_transaction"))
        .containsExactly("not now");
    assertThat(read(shop.engine, "x")).isOne();

    shop.db.execute("drop trigger no on item");

    library.awaitQuiet();
    assertThat(library.stored()).isEqualTo("x1 y0 z0");
  }

  @Test
  void aTableThatCannotKeepThePromiseIsRefusedAndRemovalLeavesNothing() {
    shop.db.execute(
        "create table a (id int primary key, n int); create function f() returns trigger language plpgsql as $$ begin return new; end $$; create trigger t before insert on a for each row execute function f()");

    shop.assertStopped("select earmark.add_multiversion('a')", "EM209", "trigger t");
    shop.assertStopped("select earmark.add_multiversion('product')", "EM209", "governed");
    shop.assertStopped("select earmark.add_column('item.n')", "EM209", "multiversion");
    shop.assertStopped("select earmark.add_table('item')", "EM209", "multiversion");
    assertFails(
        () -> table(shop.engine, "a").read(1),
        ErrorCode.UNKNOWN_TABLE,
        "earmark table add a --multiversion");
    assertFails(
        () -> items(shop.engine).update("x", Map.of("m", 1)), ErrorCode.UNKNOWN_COLUMN, "id, n");
    assertFails(
        () -> items(shop.engine).update("x", Map.of("id", "q")), ErrorCode.BAD_REQUEST, "key");

    shop.db.execute("select earmark.remove_multiversion('item')");
    assertFails(() -> read(shop.engine, "x"), ErrorCode.UNKNOWN_TABLE, "multiversion");
    shop.db.execute("drop table item");
  }
}
