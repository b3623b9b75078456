package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VerifyTest {

  @RegisterExtension final Shop shop = new Shop();

  /** Checks that these are all the faults, each as its kind and subject. */
  private Run finds(String... faults) {
    Run run = shop.run("verify --format json").fails(1, faults.length + " fault(s)");
    assertThat(run.json())
        .map(fault -> fault.get("kind").asText() + " " + fault.get("subject").asText())
        .containsExactlyInAnyOrder(faults);
    return run;
  }

  /** Does what the remedies say, as a shell or psql would. */
  private void remedy(Run verified) {
    for (String remedy : verified.each("remedy")) {
      if (remedy.contains("In SQL: ")) {
        shop.db.execute(remedy.split("In SQL: ", 2)[1]);
      } else {
        for (String command : remedy.split("Run: ", 2)[1].split(" && ", -1)) {
          shop.run(command.replaceFirst("earmark ", "")).succeeds();
        }
      }
    }
  }

  private void isClean() {
    assertThat(shop.run("verify").succeeds().out()).startsWith("No faults");
  }

  @Test
  void branchesInDoubtAndForcedOutcomesAreNotesAndNoFaults() {
    shop.prepared("A", 4);
    shop.run("tx rollback --yes " + shop.prepared("B", 4).id()).succeeds();

    Run run = shop.run("verify").succeeds();

    assertThat(run.out()).contains("No faults in 1 column(s) and 2 row(s)");
    assertThat(run.err())
        .contains("1 transaction(s) are in doubt", "1 transaction(s) have a forced");
  }

  @Test
  void whatOnlyWaitsForABatchOrABusyRowIsNoFault() throws SQLException {
    Branch committed = shop.holding("A", 3);
    Branch rolledBack = shop.holding("A", 7);
    Connection writer = shop.open("select from earmark.item where key = 'A' for update");
    shop.open("select from product where code = 'B' for update");
    assertThat(committed.end(Verb.COMMIT_ONE_PHASE, null)).isEqualTo(Verdict.DONE);
    assertThat(rolledBack.end(Verb.ROLLBACK, null)).isEqualTo(Verdict.DONE);
    shop.run("item adjust product.stock B --by -10 --terminate-within 0s").succeeds();
    shop.stopServer();
    writer.rollback();
    shop.db.execute("update product set stock = 3 where code = 'A'");
    assertThat(shop.db.number("select count(*) from earmark.claim")).isEqualTo(2);

    isClean();
    assertThat(shop.json("item history product.stock A").each("change")).containsExactly("-3");
    assertThat(shop.json("tx list").each("unterminated")).containsExactly("1", "1");
  }

  @Test
  void aUsersTriggerThatWaitsForALockIsNoFault() throws SQLException {
    shop.db.execute(
        """
        create table audit (code text);
        create function audited() returns trigger language plpgsql as
          $$ begin insert into audit values (new.code); return new; end $$;
        create trigger audited before update on product for each row execute function audited()""");
    shop.open("lock table audit");
    shop.server().submit(Request.of(Change.take("product.stock", "A", 1))).orThrow();
    await().until(() -> shop.db.number("select failures from earmark.item where key = 'A'") > 1);

    isClean();
  }

  @Test
  void itIsCleanUnderLoad() {
    shop.db.execute("update product set stock = 1000000");
    Engine server = shop.server();
    AtomicBoolean busy = new AtomicBoolean(true);
    List<CompletableFuture<Void>> clients =
        IntStream.range(0, 4)
            .mapToObj(
                seed ->
                    CompletableFuture.runAsync(
                        () -> trade(server, new Random(seed), busy), Engine::runOnDaemon))
            .toList();
    try {
      await().until(() -> shop.db.number("select count(*) from earmark.version") > 0);
      IntStream.range(0, 15).forEach(i -> isClean());
    } finally {
      busy.set(false);
      clients.forEach(CompletableFuture::join);
    }
  }

  private void trade(Engine server, Random random, AtomicBoolean busy) {
    for (int i = 0; i < 100_000 && busy.get(); i++) {
      String code = random.nextBoolean() ? "A" : "B";
      Branch branch = server.begin(null, Duration.ofMinutes(2));
      branch
          .submit(Request.of(Change.take("product.stock", code, 1 + random.nextInt(3))))
          .orThrow();
      if (random.nextInt(5) == 0) {
        shop.db.execute("update product set stock = stock + 1 where code = '" + code + "'");
      }
      assertThat(branch.end(Verb.PREPARE, Shop.xid(branch))).isEqualTo(Verdict.DONE);
      assertThat(branch.end(random.nextBoolean() ? Verb.COMMIT : Verb.ROLLBACK, null))
          .isEqualTo(Verdict.DONE);
    }
  }

  @Test
  void eachWrongSumIsNamedAndItsRemedyMendsIt() {
    shop.holding("A", 4);
    shop.stopServer();

    for (String sum : List.of("held", "incoming", "pending", "unterminated", "uncleared")) {
      shop.db.execute("update earmark.item set " + sum + " = " + sum + " + 1");
      Run run = finds("wrong_sum product.stock[A]");
      assertThat(run.each("problem").get(0)).contains(sum + " is ");
      remedy(run);
      isClean();
    }
  }

  @Test
  void claimsAndVersionsWithNoItemAreFaults() throws SQLException {
    shop.holding("A", 4);
    shop.open("select from product where code = 'B' for update");
    shop.run("item adjust product.stock B --by -1 --terminate-within 0s").succeeds();
    shop.stopServer();
    shop.db.execute("delete from earmark.item");

    remedy(finds("no_item product.stock[A]", "no_item product.stock[B]"));
    isClean();
  }

  @Test
  void aClaimWithNoOwnerIsAFaultThatBecomesADecision() {
    UUID id = shop.holding("A", 4).id();
    shop.stopServer();
    shop.db.execute("delete from earmark.owner");

    remedy(finds("no_owner transaction " + id));
    shop.run("tx commit --yes " + id).succeeds();

    isClean();
    assertThat(shop.stored("A")).isEqualTo(6);
  }

  @Test
  void rowsAreJudgedInTheBestAndTheWorstOutcome() {
    shop.db.execute(
        "insert into product values ('C', '', 10), ('D', '', 10), ('E', '', 10), ('F', '', 10), ('idle', '', null)");
    Stream.of("B", "C", "D", "F").forEach(code -> shop.holding(code, 7));
    shop.server()
        .begin(null, Duration.ofMinutes(2))
        .submit(Request.of(Change.add("product.stock", "E", 2)))
        .orThrow();
    shop.pastTheGuards(
        """
        update product set stock = -1 where code = 'A'; update product set stock = 6 where code = 'B';
        delete from product where code = 'C'; update product set stock = null where code = 'D';
        update product set stock = 2147483646 where code = 'E'; update product set stock = 7 where code = 'F'""");

    finds(
        "outside_bounds product.stock[A]",
        "overpromised product.stock[B]",
        "row_gone product.stock[C]",
        "null_value product.stock[D]",
        "overpromised product.stock[E]");
    assertThat(shop.run("verify").out())
        .contains("from -1 to 6 (min 0,", "earmark item show product.stock B");

    shop.db.execute("insert into product values ('C', '', 10); update product set stock = 10");
    isClean();
  }

  @Test
  void guardsThatAreOffOrMissingAreFaultsAlsoOnANewPartition() {
    shop.db.execute(
        """
        create table till (id int primary key, cash numeric, reserve int) partition by range (id);
        create table till_low partition of till for values from (0) to (10);
        select earmark.add_column('till.cash', above => '-reserve', max => '500', scale => 2);
        create table till_high partition of till for values from (10) to (20);
        alter table product disable trigger earmark_1_update;
        drop trigger earmark_1_write on product""");

    Run run =
        finds("guard_off product.stock", "guard_missing product.stock", "guard_missing till.cash");

    assertThat(run.out()).contains("on till_high is missing, so a plain TRUNCATE");
    remedy(run);
    isClean();
  }

  @ParameterizedTest
  @CsvSource({
    "drop table product cascade, table_dropped",
    "drop view earmark.rows_1, object_dropped",
    "drop function earmark.guard_1 cascade, object_dropped"
  })
  void whatHasBeenDroppedIsAFault(String drop, String kind) {
    shop.db.execute(drop);

    remedy(finds(kind + " product.stock"));
    isClean();
  }

  @Test
  void aTerminationThatKeepsFailingIsStuck() {
    shop.freeze();
    shop.server().submit(Request.of(Change.take("product.stock", "A", 4))).orThrow();
    await().until(() -> shop.db.number("select failures from earmark.item where key = 'A'") > 1);
    shop.stopServer();

    Run run = finds("stuck product.stock[A]");

    assertThat(run.each("problem").get(0)).contains("stocktaking", "-4");
    shop.db.execute("drop trigger frozen on product");
    remedy(run);
    isClean();
  }

  @Test
  void aTablesGuardsMustBeThereAndOnAndSoMustTheTable() {
    shop.run("table add seat").succeeds();
    shop.db.execute("alter table seat disable trigger user");
    Run off = shop.run("verify --format json").fails(1, "fault(s)");
    assertThat(off.each("kind")).containsOnly("guard_off");
    remedy(off);
    isClean();

    String trigger =
        shop.db.strings("select min(trigger_name) from earmark.table_guard_state").get(0);
    shop.db.execute("drop trigger " + trigger + " on seat");
    remedy(finds("guard_missing seat"));
    isClean();

    shop.db.execute("drop view earmark.table_1");
    remedy(finds("object_dropped seat"));
    isClean();

    shop.db.execute("drop table seat cascade");
    remedy(finds("table_dropped seat"));
    isClean();
  }

  @Test
  void aQuotaOrLeaseWithNoOwnerGetsItBack() {
    String quota = shop.quota("ann", "product.stock A --take 4");
    String empty = shop.lease("bob", "");
    String lease = shop.lease("bob", "--kind value-change seat.buyer 4,A --show held");
    shop.db.execute(
        "delete from earmark.owner; update earmark.promise set state = 'released', ended_at = now() where id = '"
            + lease
            + "'");

    remedy(finds("no_owner quota " + quota, "no_owner lease " + empty, "no_owner lease " + lease));

    isClean();
    shop.run("item adjust product.stock A --by -10 --quota " + quota).succeeds();
    shop.server();
    await().until(() -> shop.db.number("select count(*) from seat where buyer = 'held'") == 0);
  }

  @Test
  void anOwnerWhoseTermsAreMissingOrEndedIsEnded() {
    String quota = shop.quota("ann", "product.stock A --take 4");
    String lease = shop.lease("bob", "--kind escrow product.stock A --take 6");
    shop.db.execute(
        "delete from earmark.promise where kind = 'quota'; update earmark.promise set state = 'released', ended_at = now()");

    remedy(finds("no_promise quota " + quota, "no_promise lease " + lease));

    isClean();
    shop.run("item adjust product.stock A --by -10").succeeds();
  }

  @Test
  void aTemporaryValueWithNoReservationIsAFault() {
    shop.lease("bob", "--kind value-change seat.buyer 5,A --show held");
    shop.db.execute("delete from earmark.row_claim");

    Run run = finds("no_reservation seat.buyer[5,A]");

    assertThat(run.each("remedy").get(0)).contains("back to 'ann'");
    remedy(run);
    isClean();
  }

  @Test
  void holdersOfOneCellMustGoTogether() {
    String shared =
        "--kind shared-value-change seat.buyer 4,A --and seat.buyer 4,B --and seat.buyer 5,A";
    shop.quota("cart", "product.stock A --take 1");
    shop.lease("ann", shared + " --and --kind value-use product.stock A --and product.stock B");
    shop.lease("bob", shared + " --and --kind escrow product.stock B --take 1");
    isClean();

    shop.db.execute(
        """
        update earmark.row_claim set kind = 'value-change' where key = '4,A' or kind = 'value-use';
        update earmark.row_claim set kind = 'value-change'
        where key = '4,B' and owner = (select id from earmark.promise where holder = 'ann')""");

    finds(
        "conflict seat.buyer[4,A]",
        "conflict seat.buyer[4,B]",
        "conflict product.stock[A]",
        "conflict product.stock[B]");
  }

  @Test
  void aReservedRowOrColumnThatIsGoneIsAFaultAndAPolicyOnItANote() {
    shop.lease("ann", "--kind value-use seat.buyer 4,A --and seat.buyer 4,B --and product.name A");
    shop.run("policy add names --on product.name").succeeds();
    shop.run("policy add seats --on seat").succeeds();
    assertThat(shop.run("verify").succeeds().err()).isEmpty();
    shop.pastTheGuards(
        "delete from seat where place = 'A'; alter table product rename name to title");

    Run run = finds("row_gone seat.buyer[4,A]", "column_gone product.name[A]");

    assertThat(run.err()).contains("policy names names product.name").doesNotContain("seats");
    remedy(run);
    isClean();
  }

  @Test
  void aTemporaryValueThatCannotBeUndoneIsAFault() {
    String lease = shop.lease("ann", "--kind value-change seat.buyer 4,A --show held");
    shop.db.execute("alter table seat add constraint sold check (buyer is not null) not valid");
    shop.run("lease release " + lease).succeeds();

    Run run = finds("not_undone reservation " + lease + ".1");

    assertThat(run.each("problem").get(0)).contains("sold");

    shop.db.execute("alter table seat drop constraint sold");
    remedy(run);
    isClean();
  }

  @Test
  void aHoldThatAGuardHasEndedNoLongerCounts() {
    shop.holding("A", 7);
    shop.stopServer();
    shop.db.execute("update earmark.claim set due = 'epoch'; update product set stock = 1");

    isClean();
    assertThat(shop.json("item show product.stock A").fields("held", "claims")).isEqualTo("0 0");
    assertThat(shop.json("tx list").each("claims")).containsExactly("0");
  }

  @Test
  void aFloodOfFaultsIsCountedInFullAndNamedInPart() {
    shop.pastTheGuards("insert into product select i, '', -1 from generate_series(1, 150) i");

    assertThat(shop.run("verify --format json").fails(1, "150 fault(s)", "first 100").json())
        .hasSize(100);
  }
}
