package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.internal.engine.Branch;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BiStateTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void addBooks() {
    shop.db.execute(
        """
        create table book (id text primary key, shelf text, copies integer, condition text);
        insert into book values ('x', 'top', 5, 'new'), ('y', 'top', 2, 'worn');
        select earmark.add_bi_state('book')""");
  }

  @Test
  void aTableIsAddedListedAndRemoved() {
    shop.run("table add product --bi-state").fails(2, "EM-209");
    shop.run("table add seat --bi-state --max-undecided 65").fails(2, "from 1 to 64");
    assertThat(
            shop.json("table add seat --bi-state --max-undecided 4")
                .fields("added", "kind", "guarded", "maxUndecided", "maxCondition"))
        .isEqualTo("true \"bi_state\" true 4 1000");
    assertThat(
            shop.json("table add seat --bi-state --max-condition 50")
                .fields("added", "maxUndecided", "maxCondition"))
        .isEqualTo("false 4 50");
    String tx = shop.inDoubt("update book set copies = 0");
    assertThat(shop.json("table list").each("undecided")).containsExactly("2", "0");

    shop.run("table remove book").fails(3, "EM-105", tx);
    assertThat(shop.json("table remove seat --dry-run").text("outcome")).isEqualTo("dry_run");
    assertThat(shop.json("table remove seat").text("outcome")).isEqualTo("done");
    assertThat(shop.json("table remove seat").text("outcome")).isEqualTo("already_done");

    shop.db.execute("drop table book cascade");
    assertThat(faults().each("kind")).containsExactly("table_dropped");
    shop.run("table remove book").fails(2, "2 row(s)", "--yes");
    shop.run("table remove book --yes").succeeds();
    shop.run("tx rollback " + tx + " --yes").succeeds();
    shop.run("verify").succeeds();
  }

  @Test
  void constraintsAreDeclaredListedAndRemoved() {
    String sum =
        "constraint add room book --sum copies --per shelf --min -1 --max 10 --check exact";
    assertThat(shop.json(sum).fields("id", "sum", "per", "min", "max", "check", "outcome"))
        .isEqualTo("\"room\" \"copies\" [\"shelf\"] -1 10 \"exact\" \"done\"");
    assertThat(shop.json(sum).text("outcome")).isEqualTo("already_done");
    assertThat(
            shop.json("constraint add like book --given shelf,copies --determines condition")
                .fields("given", "determines", "sum"))
        .isEqualTo("[\"shelf\",\"copies\"] [\"condition\"] null");
    shop.run("constraint add c book --given shelf --determines copies").fails(3, "EM-112");
    shop.run("constraint add c book --sum copys --max 9").fails(2, "Did you mean copies?");
    shop.run("constraint add c seat --sum line --max 99").fails(2, "--bi-state");
    assertThat(shop.json("constraint list").each("kind")).containsExactly("dependency", "sum");

    shop.run("constraint remove rom").fails(2, "Did you mean room?");
    shop.run("constraint remove room").succeeds();
    assertThat(shop.run("table remove book").succeeds().err()).contains("have gone with it: like.");
  }

  @Test
  void aBranchShowsItsRowsAndReadLocksAndItsDecisionTerminatesThem() {
    String first = shop.inDoubt("update book set copies = 3 where id = 'x'");
    String second = shop.inDoubt("update book set copies = copies + 10");
    Branch open = shop.writing("delete from book where id = 'z'");
    shop.stopServer();

    assertThat(shop.json("tx list --state prepared").each("claims")).containsExactly("1", "2");
    assertThat(shop.json("tx show " + second).rows("rows", "table", "key"))
        .containsExactly("book x", "book y");
    Run show = shop.json("tx show " + open.id());
    assertThat(show.rows("readLocks", "table", "where")).containsExactly("book id = 'z'");
    assertThat(show.fields("state", "timestamp")).isEqualTo("\"active\" null");
    shop.run("tx terminate " + first).fails(3, "is prepared");
    assertThat(shop.run("tx commit " + first + " --dry-run").out())
        .contains("1 change(s): book[x]");

    Run commit = shop.json("tx commit " + second + " --yes");
    assertThat(commit.text("unterminated")).isEqualTo("0");
    assertThat(commit.err()).doesNotContain("not yet");
    assertThat(copies()).isEqualTo(15);
    shop.run("tx rollback " + first + " --yes").succeeds();
    assertThat(shop.json("table list").each("undecided")).containsExactly("0");
    assertThat(copies()).isEqualTo(15);
  }

  @Test
  void aFailingTerminationIsReportedUntilItsRemedyIsRun() {
    String tx = shop.inDoubt("update book set copies = 3 where id = 'x'");
    shop.stopServer();
    shop.db.execute(
        """
        create function frozen() returns trigger language plpgsql as $$ begin raise 'stocktaking'; end $$;
        create trigger frozen after update on book for each row execute function frozen();
        comment on trigger frozen on book is 'earmark: safe'""");

    Run commit = shop.json("tx commit " + tx + " --yes --terminate-within 200ms");
    assertThat(commit.err()).contains("book[x] is not yet terminated", "stocktaking");
    shop.run("tx forget " + tx).succeeds();
    assertThat(shop.json("tx show " + tx).fields("state", "claims", "unterminated"))
        .isEqualTo("\"committed\" 0 1");
    assertThat(shop.json("tx list").each("id")).containsExactly(tx);
    assertThat(shop.json("table list").each("failure").get(0)).contains("stocktaking");
    assertThat(faults().each("remedy"))
        .containsExactly("Remove that cause. Run: earmark tx terminate " + tx);
    shop.run("tx terminate " + tx + " --terminate-within 0s").fails(1, "stocktaking");

    shop.db.execute("drop trigger frozen on book");
    assertThat(shop.json("tx terminate " + tx).text("state")).isEqualTo("terminated");
    assertThat(copies()).isEqualTo(3);
    shop.run("verify").succeeds();
  }

  @Test
  void whatARollbackLeavesBehindRefusesNoConstraint() throws SQLException {
    String tx = shop.inDoubt("update book set copies = 3 where id = 'x'");
    shop.stopServer();
    Connection writer = shop.open("update book set copies = 1 where id = 'y'");

    assertThat(shop.run("tx rollback " + tx + " --yes --terminate-within 0s").succeeds().err())
        .contains("book[x] is not yet terminated");
    writer.rollback();

    assertThat(shop.json("constraint add room book --sum copies --max 7").text("outcome"))
        .isEqualTo("done");
  }

  @Test
  void verifyNamesBrokenGuardsAndAnUnfitTable() {
    shop.db.execute(
        """
        create function nothing() returns trigger language plpgsql as $$ begin return null; end $$;
        drop trigger earmark_bi_insert on book; alter table book disable trigger earmark_bi_update;
        create or replace trigger earmark_bi_delete after delete on book execute function nothing();
        comment on trigger earmark_bi_delete on book is 'earmark: safe';
        drop function earmark.bi_key_1""");
    Run faults = faults();
    assertThat(faults.each("kind"))
        .containsExactly("object_dropped", "guard_missing", "guard_missing", "guard_off");
    assertThat(faults.each("remedy")).containsOnly("Run: earmark table add book --bi-state");
    assertThat(shop.json("table add book --bi-state").text("guardsRepaired")).isEqualTo("3");
    shop.run("verify").succeeds();

    shop.run("constraint add room book --sum copies --max 7").succeeds();
    shop.db.execute("alter table book rename copies to stock");
    assertThat(faults().each("problem")).singleElement().asString().contains("room", "gone");
  }

  private Run faults() {
    return shop.run("verify --format json").fails(1, "fault(s)");
  }

  private long copies() {
    return shop.db.number("select copies from book where id = 'x'");
  }
}
