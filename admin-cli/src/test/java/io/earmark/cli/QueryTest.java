package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class QueryTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void addBooks() {
    shop.db.execute(
        """
        create table book (id text primary key, shelf text, copies integer, condition text);
        insert into book values ('x', 'top', 5, 'new'), ('y', 'top', 2, 'worn');
        select earmark.add_bi_state('book');
        grant select on book to shop_watch""");
  }

  @Test
  void everyPossibilityComesWithItsConditionInEachFormat() {
    String tx = shop.inDoubt("update book set copies = 3 where id = 'x'");
    String query = "query `select id, copies from book order by copies`";

    assertThat(shop.run(query).succeeds().out().lines())
        .containsExactly(
            "id  copies  condition",
            "y        2  certain",
            "x        3  T1",
            "x        5  not T1",
            "",
            "T1: " + tx + " commits");
    assertThat(shop.run(query + " --format csv").out().lines())
        .containsExactly("id,copies,condition", "y,2,certain", "x,3," + tx, "x,5,not " + tx);
    assertThat(Run.fields(shop.json(query).json().get(2), "copies", "condition"))
        .isEqualTo("5 {\"text\":\"not %1$s\",\"branches\":[\"%1$s\"]}".formatted(tx));
    assertThat(shop.json(query + " --certain").json()).hasToString("[{\"id\":\"y\",\"copies\":2}]");
    String sum = "query `select sum(copies) as n from book where copies > ?` --param 1 --ranges";
    assertThat(shop.json(sum).json().get(0).get("n")).hasToString("{\"low\":5,\"high\":7}");
    assertThat(shop.run(sum).out()).contains("5..7  certain");
  }

  @Test
  void aUniqueAnswerIsRefusedOrWaitsForTheDecision() throws Exception {
    String tx = shop.inDoubt("update book set copies = 3 where id = 'x'");
    String query = "query `select copies from book where id = ?` --param x --unique";
    assertThat(shop.run(query).fails(3, "EM-114", tx).out()).isEmpty();

    CompletableFuture<Run> waiting =
        CompletableFuture.supplyAsync(() -> shop.json(query + " --wait 20s"));
    shop.run("tx commit " + tx + " --yes").succeeds();

    assertThat(waiting.get(30, TimeUnit.SECONDS).each("copies")).containsExactly("3");
  }

  @Test
  void noColumnIsLostToAnotherOfItsName() {
    Run run =
        shop.json(
            "query `select condition, id, shelf as id, copies as id_2 from book where id = 'x'`");

    assertThat(Run.fields(run.json().get(0), "condition_2", "id", "id_3", "id_2", "condition"))
        .isEqualTo("\"new\" \"x\" \"top\" 5 {\"text\":\"certain\",\"branches\":[]}");
    assertThat(run.err()).contains("Column 1 is printed as condition_2");
  }

  @Test
  void valuesKeepTheirTypesAndTextStaysText() {
    shop.db.execute(
        """
        create table odd (id integer primary key, "=a\033" text, f float8, b bytea, t timestamptz, d date, ok boolean);
        insert into odd values (1, '=1+1\033', 'NaN', '\\x00ff', '2030-01-02 03:04:05.000006+01', 'infinity', true);
        select earmark.add_bi_state('odd'); grant select on odd to shop_watch""");
    String query = "query `select * from odd` --certain";

    assertThat(Run.fields(shop.json(query).json().get(0), "f", "b", "t", "d", "ok"))
        .isEqualTo("\"NaN\" \"\\\\x00ff\" \"2030-01-02T02:04:05.000006Z\" \"infinity\" true");
    assertThat(shop.run(query).out()).contains("=a", "=1+1").doesNotContain("\033");
    assertThat(shop.run(query + " --format csv").out())
        .contains(",'=a", ",'=1+1")
        .doesNotContain("\033");
  }

  @Test
  void whatCannotBeAnsweredIsRefusedByName() {
    shop.run("query `delete from book`").fails(2, "EM-220");
    shop.run("query `select * from seat`").fails(2, "seat", "bi-state");
    shop.db.execute("revoke select on book from shop_watch");
    shop.run("query `select * from book`").fails(1, "permission denied for table book");
  }
}
