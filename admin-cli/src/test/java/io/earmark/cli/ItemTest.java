package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.earmark.Change;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ItemTest {

  private static final String[] NUMBERS = {
    "stored", "value", "held", "incoming", "uncleared", "available", "min"
  };

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void showGivesTheNumbersAndWhoHoldsWhatUntilWhen() {
    Branch active = shop.holding("A", 3);
    Branch prepared = shop.prepared("A", 4);
    shop.server()
        .begin(null, Duration.ofMinutes(2))
        .submit(Request.of(Change.add("product.stock", "A", 5)))
        .orThrow();

    Run show = shop.json("item show product.stock A");

    assertThat(show.fields(NUMBERS)).isEqualTo("10 10 7 5 0 3 0");
    JsonNode holders = show.json().get("holders");
    assertThat(holders).hasSize(3);
    assertThat(Run.fields(holders.get(0), "id", "held", "until"))
        .isEqualTo("\"" + prepared.id() + "\" 4 null");
    assertThat(Instant.parse(holders.get(1).get("until").asText())).isInTheFuture();
    assertThat(shop.run("item show product.stock A").out())
        .containsPattern("available +3\\R")
        .containsPattern(active.id() + " +transaction +- +- +active +3 +0 ");
  }

  @Test
  void showLeavesOutLapsedHoldsAndNamesAtMostAHundred() {
    shop.db.execute("update product set stock = 500");
    List<Branch> holders = IntStream.range(0, 102).mapToObj(i -> shop.holding("A", 1)).toList();
    shop.stopServer();
    shop.db.execute(
        """
        update earmark.owner set deadline = now() where id = '%1$s';
        update earmark.claim set due = now() where owner = '%1$s'"""
            .formatted(holders.get(0).id()));

    Run show = shop.json("item show product.stock A");

    assertThat(show.fields("held", "claims")).isEqualTo("101 101");
    assertThat(show.json().get("holders")).hasSize(100);
    assertThat(show.err()).contains("100 of 101");
  }

  @Test
  void adjustTakesAddsAndIsRefusedBesideAHold() {
    assertThat(shop.run("item adjust product.stock A --by -4").succeeds().out())
        .startsWith("Took 4 from product.stock[A]");
    assertThat(shop.json("item adjust product.stock A --by +1").fields("by", "terminated", "value"))
        .isEqualTo("1 true 7");
    shop.holding("A", 5);

    assertThat(
            shop.run("item adjust product.stock A --by -3").fails(3, "EM-101", "2 available").out())
        .isEmpty();
    assertThat(shop.stored("A")).isEqualTo(7);
  }

  @Test
  void aRequestIdCountsOnce() {
    String line = "item adjust product.stock A --id delivery-1 --by ";

    assertThat(shop.json(line + 5).text("outcome")).isEqualTo("done");
    assertThat(shop.json(line + 5).text("outcome")).isEqualTo("already_done");
    shop.run(line + 6).fails(3, "EM-103");
    assertThat(shop.stored("A")).isEqualTo(15);
  }

  @Test
  void adjustCanWaitForAHoldToEnd() {
    Branch open = shop.holding("A", 10);
    CompletableFuture<Run> waiting =
        CompletableFuture.supplyAsync(
            () -> shop.run("item adjust product.stock A --by -1 --wait 1m"), Engine::runOnDaemon);
    assertThat(waiting.copy()).failsWithin(Duration.ofMillis(500));

    assertThat(open.end(Verb.ROLLBACK, null)).isEqualTo(Verdict.DONE);

    waiting.join().succeeds();
    assertThat(shop.stored("A")).isEqualTo(9);
  }

  @Test
  void aChangeWhoseRowIsBusyIsCommittedAndSaidToBeUnterminated() throws SQLException {
    shop.open("update product set name = 'pear' where code = 'A'");

    Run run = shop.json("item adjust product.stock A --by -4 --terminate-within 50ms");

    assertThat(run.fields("terminated", "stored", "value")).isEqualTo("false 10 6");
    assertThat(run.err()).contains("not yet terminated", "holds its row");
    assertThat(shop.json("item history product.stock A").each("terminatedAt"))
        .containsExactly("null");
  }

  @Test
  void badInputChangesNothing() {
    shop.db.execute("insert into product values ('N', 'new', null)");

    for (String verb : List.of("show %s", "history %s", "adjust %s --by 1")) {
      shop.run("item " + verb.replace("%s", "product.stock Z")).fails(2, "EM-203");
      shop.run("item " + verb.replace("%s", "product.name A")).fails(2, "EM-202");
      shop.run("item " + verb.replace("%s", "nowhere.stock A")).fails(2, "EM-201");
      shop.run("item " + verb.replace("%s", "stock A")).fails(2, "EM-202");
    }
    shop.run("item show product.stock N").fails(2, "EM-207");
    shop.run("item adjust product.stock A --by 0.5").fails(2, "EM-205", "finer");
    shop.run("item adjust product.stock A --by 1e999999999").fails(2, "EM-205", "too large");
    shop.run("item list product.stock --limit 0").fails(2, "--limit");
    assertThat(shop.db.number("select count(*) from earmark.version")).isZero();
  }

  @Test
  void listCoversEveryRowInKeyOrderAndOnlyATableIsCutShortUnasked() {
    shop.db.execute(
        """
        create table bin (aisle int, shelf text, n int, primary key (aisle, shelf));
        insert into bin select i, 'a,b', nullif(i, 3) from generate_series(1, 1200) i""");
    shop.run("column add bin.n --min 0").succeeds();
    shop.run("item adjust bin.n 02,a%2Cb --by 5").succeeds();

    Run some = shop.json("item list bin.n --limit 10");
    assertThat(some.each("key")).hasSize(10).startsWith("1,a%2Cb", "2,a%2Cb").endsWith("10,a%2Cb");
    assertThat(some.each("value")).startsWith("1", "7", "null", "4");
    assertThat(some.err()).contains("--limit");
    assertThat(shop.run("item list bin.n").out()).hasLineCount(101);
    assertThat(shop.run("item list bin.n --limit 1200").out()).hasLineCount(1201);
    Run all = shop.run("item list bin.n --format csv");
    assertThat(all.out()).hasLineCount(1201).contains("\"2,a%2Cb\",7,7,0,0,0,7,0,");
    assertThat(all.err()).isEmpty();
    shop.run("item show bin.n 2").fails(2, "EM-204", "aisle, shelf");
  }

  @Test
  void historyIsNewestFirstAndOutlivesItsColumnAndItsRow() {
    String history = "item history Product.Stock A";
    assertThat(shop.json(history).each("change")).isEmpty();
    shop.run("item adjust product.stock A --by -1 --id first").succeeds();
    shop.run("item adjust product.stock B --by -7").succeeds();
    shop.run("column remove product.stock").succeeds();
    assertThat(shop.json(history).each("request")).containsExactly("first");

    shop.run("column add product.stock").succeeds();
    shop.run("item adjust product.stock A --by 2").succeeds();
    shop.db.execute("delete from product");

    assertThat(shop.json(history).each("change")).containsExactly("2", "-1");
    assertThat(shop.json(history + " --limit 1").each("change")).containsExactly("2");
  }

  @Test
  void numbersAreExactInJson() {
    shop.db.execute(
        "create table fund (id int primary key, n numeric(38, 10)); insert into fund values (1, 12345678901234567890.1)");
    shop.run("column add fund.n --min 0").succeeds();

    assertThat(shop.json("item adjust fund.n 1 --by 0.0000000001").out())
        .contains(
            "\"by\":0.0000000001,",
            "\"value\":12345678901234567890.1000000001,",
            "\"held\":0.0000000000,");
  }

  @Test
  void keysStayTextOnTheTerminalAndInASpreadsheet() {
    List<String> keys =
        List.of(
            "=1+1",
            "@A1",
            "-x",
            "-5",
            " +1",
            "a;=1",
            "bell\007\033[2J" + (char) 0x9B,
            "it's\nhere");
    shop.db.execute("delete from product");
    keys.forEach(key -> shop.db.execute("insert into product values ($$" + key + "$$, '', 1)"));

    for (String key : keys) {
      assertThat(
              shop.runWords("item", "show", "--format=json", "product.stock", "--", key)
                  .succeeds()
                  .text("key"))
          .isEqualTo(key);
    }
    for (String format : List.of("table", "json", "csv")) {
      assertThat(shop.run("item list product.stock --format " + format).out())
          .doesNotContainPattern("[\\p{Cc}&&[^\\r\\n]]");
    }
    assertThat(shop.run("item list product.stock --format csv").out())
        .hasLineCount(keys.size() + 1)
        .contains("\n'=1+1,", "\n'@A1,", "\n'-x,", "\n-5,", "\n' +1,", "\na;'=1,");
    assertThat(shop.runWords("item", "show", "product.stock", "\033[2J").fails(2, "EM-203").err())
        .doesNotContain("\033");
  }
}
