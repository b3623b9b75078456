package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Key;
import io.earmark.Numbers;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GuardTest {

  @RegisterExtension final Shop shop = new Shop();

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void plainSqlMayDoWhateverLeavesAHoldWhole(String isolation) throws SQLException {
    shop.stock("A", 10);
    shop.stock("B", 10);
    Branch holder = shop.holding("A", 7);
    String begin = "set transaction isolation level " + isolation + ";";

    for (String breaking :
        List.of(
            "update product set stock = 6 where code = 'A'",
            "update product set stock = null where code = 'A'",
            "update product set code = 'Z' where code = 'A'",
            "delete from product where code = 'A'",
            "truncate product",
            "insert into product values ('A', '', 0) on conflict (code) do update set stock = 0",
            "merge into product using (values (1)) v on code = 'A' when matched then delete",
            "insert into product values ('C', '', -1)",
            "update product set stock = -1 where code = 'B'")) {
      assertRefused(begin + breaking);
    }
    shop.open(
            begin
                + """
                update product set stock = 7 where code = 'A';
                update product set name = 'renamed';
                update product set stock = null, code = 'C' where code = 'B';
                delete from product where code = 'C'""")
        .commit();

    commit(holder);
    shop.awaitStored("A", 0);
  }

  @ParameterizedTest
  @CsvSource({
    "repeatable read, update product set stock = 0",
    "repeatable read, delete from product",
    "repeatable read, truncate product",
    "serializable, update product set stock = 0",
    "serializable, truncate product"
  })
  void anOldSnapshotCannotMissANewerHold(String isolation, String write) throws SQLException {
    shop.stock("A", 10);
    for (String history :
        List.of("delete from earmark.item", "update earmark.item set claimed = false", "select")) {
      shop.db.execute(history);
      Connection old = shop.open("set transaction isolation level " + isolation + "; select 1");
      Branch holder = shop.holding("A", 7);

      SQLException e = catchThrowableOfType(SQLException.class, () -> run(old, write));

      assertThat(e.getSQLState()).as("after: " + history).isEqualTo("40001");
      old.rollback();
      rollBack(holder);
    }
    shop.open("set transaction isolation level " + isolation + ";" + write).commit();
  }

  @Test
  void aSnapshotFromBeforeTheColumnWasGovernedCannotTruncateIt() throws SQLException {
    shop.db.execute(
        "create table seat (id int primary key, free int); insert into seat values (1, 5)");
    Connection old = shop.open("set transaction isolation level repeatable read; select 1");
    shop.db.execute("select earmark.add_column('seat.free', min => '0')");
    shop.begin().submit(Request.of(Change.take("seat.free", 1, 3))).orThrow();

    assertThat(
            catchThrowableOfType(SQLException.class, () -> run(old, "truncate seat")).getSQLState())
        .isEqualTo("40001");
  }

  @Test
  void aCommittedTakeIsProtectedUntilItIsTerminated() throws SQLException {
    shop.stock("A", 10);
    Connection renaming = shop.open("update product set name = 'new'");
    commit(shop.holding("A", 7));
    assertThat(shop.numbers("A"))
        .extracting(Numbers::stored, Numbers::value)
        .map(Object::toString)
        .containsExactly("10", "3");

    assertThatThrownBy(() -> run(renaming, "update product set stock = stock - 8"))
        .hasMessageContaining("EM-104 Cannot write 2 to product.stock[A]")
        .hasMessageContaining("not yet terminated -7");

    renaming.rollback();
    shop.awaitStored("A", 3);
  }

  @Test
  void anOpenAddKeepsItsRoomBelowTheMaximum() {
    shop.stock("A", 10);
    shop.begin().submit(add("A", 5)).orThrow();

    assertRefused("update product set stock = 2147483643");
    shop.db.execute("update product set stock = 2147483642");
  }

  @Test
  void aBoundColumnCannotMovePastAHold() {
    shop.db.execute(
        """
        create table account (id int primary key, balance numeric(9,2), credit numeric(9,2));
        insert into account values (1, 0, 100);
        select earmark.add_column('account.balance', min => '-credit')""");
    shop.begin().submit(Request.of(Change.take("account.balance", 1, 60))).orThrow();

    assertRefused("update account set credit = 59.99");
    assertRefused("update account set credit = null");
    assertRefused("update account set balance = 'NaN'");
    shop.db.execute("update account set credit = 60");
  }

  @Test
  void aGuardEndsALapsedBranchBeforeItUsesItsUnits() throws SQLException {
    shop.stock("A", 10);
    Branch late = shop.holding("A", 7);
    Connection plain = shop.open("update product set stock = 7");
    shop.lapse(late);

    run(plain, "update product set stock = 0");

    assertThat(late.end(Verb.PREPARE, "1:aa:")).isEqualTo(Verdict.TIMED_OUT);
    plain.commit();
    await().until(() -> shop.db.number("select count(*) from earmark.claim") == 0);
  }

  @Test
  void aGuardSeesWhatTheUsersOwnTriggerMakesOfTheRow() {
    shop.stock("A", 10);
    shop.holding("A", 7);
    shop.db.execute(
        """
        create function zero() returns trigger language plpgsql as $$ begin new.stock := 0; return new; end $$;
        create trigger zz before update of name on product for each row execute function zero()""");

    assertRefused("update product set name = 'discontinued'");
  }

  @Test
  void eachPartitionIsGuardedAgainstTruncation() {
    shop.db.execute(
        """
        create table seat (hall int, id int, free int, primary key (hall, id)) partition by list (hall);
        create table seat1 partition of seat for values in (1);
        select earmark.add_column('seat.free', min => '0');
        create table seat2 (free int, id int not null, hall int not null);
        alter table seat attach partition seat2 for values in (2);
        insert into seat values (1, 1, 5), (2, 1, 5)""");
    assertThat(
            shop.db.number(
                "select guards_repaired from earmark.add_column('seat.free', min => '0')"))
        .isEqualTo(1);
    Branch holder = shop.begin();
    holder.submit(Request.of(Change.take("seat.free", Key.of(2, 1), 3))).orThrow();

    assertRefused("truncate seat2");
    assertRefused("truncate seat");
    assertRefused("update seat2 set free = 2");
    assertRefused("update seat set hall = 1, id = 9 where hall = 2");
    shop.db.execute("truncate seat1");

    commit(holder);
    await().until(() -> shop.db.number("select free from seat") == 2);
  }

  @Test
  void anOldProgramNeedsNoNewGrantAndHasNoWayPast() throws SQLException {
    shop.stock("A", 10);
    shop.holding("A", 7);
    String role = shop.db.name() + "_app";
    shop.db.execute("create role %1$s; grant all on product to %1$s".formatted(role));
    String as = "set role " + role + ";";

    shop.open(as + "update product set stock = 8; insert into product values ('B', '', 1)")
        .commit();

    assertRefused(as + "update product set stock = 6");
    assertThatThrownBy(() -> shop.db.execute(as + "update earmark.item set held = 0"))
        .hasMessageContaining("permission denied");
    assertThatThrownBy(() -> shop.db.execute(as + "select earmark.end_lapsed(1, 'A')"))
        .hasMessageContaining("permission denied");
  }

  @Test
  void renamingTheTableOrItsColumnsBreaksNothing() {
    shop.stock("A", 10);
    Branch holder = shop.holding("A", 7);

    shop.db.execute(
        "alter table product rename stock to qty; alter table product rename code to sku;"
            + "alter table product rename to article");

    assertRefused("update article set qty = 6");
    assertThatThrownBy(() -> shop.db.execute("alter table article drop column qty"))
        .hasMessageContaining("depend");
    commit(holder);
    await().until(() -> shop.db.number("select qty from article") == 3);
  }

  @Test
  void theItemsOfDeletedRowsAreClearedAway() {
    shop.stock("A", 10);
    shop.stock("B", 10);

    shop.db.execute("delete from product where code = 'A'");
    await().until(() -> shop.db.strings("select key from earmark.item").equals(List.of("B")));
    shop.db.execute("truncate product");
    await().until(() -> shop.db.strings("select key from earmark.item").isEmpty());
  }

  private void assertRefused(String sql) {
    assertThatThrownBy(() -> shop.db.execute(sql), "%s", sql)
        .hasMessageContaining("EM-104")
        .cause()
        .extracting(e -> ((SQLException) e).getSQLState())
        .isEqualTo("23514");
  }
}
