package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Numbers;
import io.earmark.Request;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TerminationTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 10);
    shop.stock("B", 10);
  }

  @Test
  void aForeignKeyCheckOnTheRowDoesNotHoldItUp() throws SQLException {
    shop.db.execute("create table line (code text references product)");
    shop.open("insert into line values ('A')");

    shop.engine.submit(take("A", 1)).orThrow();

    assertThat(shop.stored("A")).isEqualTo(9);
  }

  @Test
  void aTableWithARuleIsWrittenAndOnlyItsBusyRowWaits() throws SQLException {
    shop.stock("C", 10);
    shop.db.execute(
        """
        create table audit (code text);
        grant insert on audit to public;
        create rule audited as on update to product where new.stock <> old.stock do also insert into audit values (new.code)""");
    Connection busy = shop.open("select from product where code = 'B' for update");

    shop.engine
        .submit(
            Request.of(
                Change.take(STOCK, "A", 1), Change.take(STOCK, "B", 2), Change.add(STOCK, "C", 3)))
        .orThrow();

    assertThat(shop.db.strings("select stock from product order by code"))
        .containsExactly("9", "10", "13");
    busy.commit();
    shop.awaitStored("B", 8);
    assertThat(shop.db.strings("select code from audit order by 1")).containsExactly("A", "B", "C");
  }

  @Test
  void aLargeInsertDoesNotScanTheItemsThoughTheyWereFewWhenLastAnalyzed() {
    shop.db.execute("analyze earmark.item");

    shop.db.execute(
        """
        do $$ declare scans bigint := pg_stat_get_xact_numscans('earmark.item'::regclass); begin
          insert into product (code, stock) select 'P' || n, 1 from generate_series(1, 50) n;
          create table seen as select pg_stat_get_xact_numscans('earmark.item'::regclass) - scans as scans;
        end $$""");

    assertThat(shop.db.number("select scans from seen")).isZero();
  }

  @Test
  void aCommitNeedsNeitherTheRowNorTheItem() throws SQLException {
    Branch branch = shop.holding("A", 3);
    branch.submit(take("B", 3)).orThrow();
    Connection own = shop.open("update product set stock = stock - 7 where code = 'A'");

    assertThat(branch.end(Verb.PREPARE, "1:aa:")).isEqualTo(Verdict.DONE);
    assertThat(branch.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);

    assertThat(shop.stored("B")).isEqualTo(7);
    assertThat(shop.numbers("A"))
        .extracting(Numbers::value, Numbers::held)
        .map(Object::toString)
        .containsExactly("7", "0");
    own.commit();
    shop.awaitStored("A", 0);
    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 0);
  }

  @Test
  void anotherServerFinishesWhatAStoppedOneLeft() throws SQLException {
    Connection renaming = shop.open("update product set name = 'new'");
    shop.engine.submit(take("A", 4)).orThrow();
    shop.engine.submit(add("A", 1)).orThrow();
    shop.engine.close();
    renaming.commit();
    assertThat(shop.stored("A")).isEqualTo(10);

    shop.server(Settings.DEFAULT);

    shop.awaitStored("A", 7);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          trigger t before update on product | raise 'closed today'          | closed today
          trigger t before update on product | return null                   | skipped or altered
          trigger t before update on product | new.stock := 5                | skipped or altered
          trigger t after update on product  | perform pg_sleep(60)          | statement timeout
          trigger t after update on product  | perform from tally for update | lock timeout
          constraint trigger t after update on product initially deferred | assert false, 'late' | late
          """)
  void aVersionThatTheUsersTriggerStopsStaysCommittedAndIsRetried(
      String trigger, String body, String failure) throws SQLException {
    shop.db.execute(
        """
        create table tally as select 1;
        create function t() returns trigger language plpgsql security definer as $$ begin %s; return new; end $$;
        create %s for each row when (new.code = 'A') execute function t()"""
            .formatted(body, trigger));
    Connection tally = shop.open("select from tally for update");

    shop.engine
        .submit(Request.of(Change.take(STOCK, "A", 1), Change.take(STOCK, "B", 1)))
        .orThrow();

    shop.awaitStored("B", 9);
    assertThat(shop.numbers("A"))
        .extracting(Numbers::stored, Numbers::value)
        .map(Object::toString)
        .containsExactly("10", "9");
    assertThat(shop.db.strings("select failure from earmark.item where key = 'A'").get(0))
        .contains(failure);
    tally.rollback();
    shop.db.execute("drop trigger t on product");
    shop.awaitStored("A", 9);
  }

  @Test
  void theUsersTriggersSeeEachTerminationOnTheirOwnSearchPath() {
    shop.db.execute(
        """
        create table audit (was int, became int);
        create function t() returns trigger language plpgsql security definer as $$
          begin insert into audit values (old.stock, new.stock); return null; end $$;
        create trigger t after update on product for each row execute function t()""");

    shop.engine.submit(take("A", 4)).orThrow();

    assertThat(shop.db.strings("select was || '>' || became from audit")).containsExactly("10>6");
  }
}
