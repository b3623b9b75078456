package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.cli.run.Terminal;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.io.BufferedReader;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TxTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void listAndShowGiveOpenTransactionsByIdOrXid() {
    Branch active = shop.holding("A", 1);
    Branch prepared = shop.prepared("B", 4);
    String id = prepared.id().toString();

    assertThat(shop.json("tx list").each("id")).containsExactly(active.id().toString(), id);
    assertThat(shop.json("tx list --state prepared").each("id")).containsExactly(id);
    Run show = shop.json("tx show " + Shop.xid(prepared));
    assertThat(show.fields("id", "state", "claims", "until"))
        .isEqualTo("\"" + id + "\" \"prepared\" 1 null");
    assertThat(Run.fields(show.json().get("changes").get(0), "column", "key", "change", "state"))
        .isEqualTo("\"product.stock\" \"B\" -4 \"held\"");
    assertThat(shop.run("tx show " + id + " --format csv").out()).hasLineCount(2);
    shop.run("tx show " + UUID.randomUUID()).fails(2, "EM-211");
    shop.run("tx commit nonsense").fails(2, "EM-211");
  }

  @Test
  void aForcedOutcomeNeedsAYes() {
    String commit = "tx commit " + shop.prepared("A", 4).id();
    shop.stopServer();

    shop.run(commit).fails(2, "product.stock[A] by -4", "--yes");
    shop.answering("n\n", commit).fails(1, "[y/N]", "Nothing has changed");
    shop.answering("", commit).fails(1, "Nothing has changed");
    assertThat(shop.run(commit + " --dry-run").succeeds().out()).contains("Would commit", "by -4");
    assertThat(shop.json(commit + " --dry-run --yes").text("outcome")).isEqualTo("dry_run");
    assertThat(shop.json("tx list").each("state")).containsExactly("prepared");

    shop.answering("y\n", commit).succeeds();
    assertThat(shop.stored("A")).isEqualTo(6);
  }

  @Test
  void aForcedCommitIsToldToTheManagerUntilItIsForgotten() {
    UUID id = shop.prepared("A", 4).id();

    assertThat(shop.json("tx commit --yes " + id).fields("state", "heuristic", "unterminated"))
        .isEqualTo("\"committed\" true 0");
    assertThat(shop.json("tx commit " + id).text("outcome")).isEqualTo("already_done");
    shop.run("tx rollback --yes " + id).fails(3, "EM-106", "is committed");
    assertThat(shop.server().end(Verb.ROLLBACK, id)).isEqualTo(Verdict.HEURISTIC_COMMIT);

    assertThat(shop.json("tx forget " + id).fields("outcome", "heuristic"))
        .isEqualTo("\"done\" false");
    assertThat(shop.json("tx forget " + id).text("outcome")).isEqualTo("already_done");
    assertThat(shop.server().inDoubt()).isEmpty();
    assertThat(shop.json("tx list").each("id")).isEmpty();
    assertThat(shop.stored("A")).isEqualTo(6);
  }

  @Test
  void aForcedRollbackFreesTheHoldsWhileEveryServerIsDown() {
    UUID prepared = shop.prepared("A", 4).id();
    UUID active = shop.holding("A", 6).id();
    shop.stopServer();
    Stream.of("commit --yes", "forget", "terminate")
        .forEach(verb -> shop.run("tx " + verb + " " + active).fails(3, "EM-106", "is active"));

    assertThat(shop.json("tx rollback --yes " + prepared).fields("state", "heuristic"))
        .isEqualTo("\"rolled_back\" true");
    assertThat(shop.json("tx rollback --yes " + active).fields("state", "heuristic"))
        .isEqualTo("\"rolled_back\" false");

    assertThat(shop.db.number("select count(*) from earmark.claim")).isZero();
    assertThat(shop.json("item show product.stock A").fields("available")).isEqualTo("10");
    assertThat(shop.server().end(Verb.COMMIT, prepared)).isEqualTo(Verdict.HEURISTIC_ROLLBACK);
  }

  @Test
  void anAnswerDoesNotCountForATransactionThatWasPreparedMeanwhile() {
    Branch branch = shop.holding("A", 4);
    BufferedReader slowTypist =
        new BufferedReader(new StringReader("")) {
          @Override
          public String readLine() {
            assertThat(branch.end(Verb.PREPARE, Shop.xid(branch))).isEqualTo(Verdict.DONE);
            return "y";
          }
        };
    PrintWriter unread = new PrintWriter(new StringWriter());

    int status =
        Main.run(
            new Terminal(unread, unread, slowTypist),
            Map.of("EARMARK_DB", shop.db.url()),
            "tx",
            "rollback",
            branch.id().toString());

    assertThat(status).isEqualTo(3);
    assertThat(shop.json("tx list").each("state")).containsExactly("prepared");
  }

  @Test
  void terminateTriesAtOnceHoweverLongThePauseAfterAFailure() {
    shop.freeze();
    assertThat(
            shop.run("item adjust product.stock A --by -4 --terminate-within 0s").succeeds().err())
        .contains("stocktaking");
    String id = shop.json("tx list --state committed").each("id").get(0);
    shop.run("tx terminate --terminate-within 0s " + id).fails(1, "stocktaking");

    shop.db.execute(
        "drop trigger frozen on product; update earmark.item set retry_at = now() + '50 s'");

    assertThat(shop.json("tx terminate " + id).fields("outcome", "unterminated"))
        .isEqualTo("\"done\" 0");
    assertThat(shop.stored("A")).isEqualTo(6);
    assertThat(shop.json("tx terminate " + id).text("outcome")).isEqualTo("already_done");
  }
}
