package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.LeaseHandle;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.LongCalls;
import io.earmark.internal.engine.RowCalls;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.engine.Scopes;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import io.earmark.multiversion.LongTransaction;
import io.earmark.multiversion.LongTransactions;
import io.earmark.multiversion.VersionedTable;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MultiversionTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void addPages() {
    shop.db.execute(
        """
        create table page (id text primary key, n integer, author text);
        insert into page values ('x', 0), ('y', 0), ('z', 0);
        select earmark.add_multiversion('page')""");
  }

  @Test
  void aTableIsAddedListedAndRemoved() {
    shop.db.execute(
        """
        create function audit() returns trigger language plpgsql as $$ begin return null; end $$;
        create trigger audit after update on seat for each row execute function audit()""");
    shop.run("table add seat --versions two").fails(2, "--multiversion");
    shop.run("table add seat --multiversion --versions three").fails(2, "three");
    shop.run("table add product --multiversion").fails(2, "EM-209", "governed column");
    shop.run("table add seat --multiversion").fails(2, "EM-209", "trigger audit");
    shop.db.execute("comment on trigger audit on seat is 'earmark: safe'");

    Run added = shop.json("table add seat --multiversion --versions two");
    assertThat(added.fields("added", "guarded", "versions")).isEqualTo("true true \"two\"");
    assertThat(added.err()).contains("trigger audit runs at termination").hasLineCount(1);
    assertThat(shop.json("table add seat --multiversion").fields("added", "versions"))
        .isEqualTo("false \"two\"");
    assertThat(shop.json("table remove seat --dry-run").text("outcome")).isEqualTo("dry_run");
    assertThat(shop.json("table list").each("versions")).containsExactly("many", "two");

    assertThat(shop.json("table remove seat").text("outcome")).isEqualTo("done");
    assertThat(shop.json("table remove seat").text("outcome")).isEqualTo("already_done");
    shop.run("table remove pages").fails(2, "EM-201", "Did you mean page?");
    assertThat(shop.json("table list").each("table")).containsExactly("page");
  }

  @Test
  void theCommittedVersionsOfADroppedTableAreDiscardedOnlyOnAYes() {
    withheld(branch -> write(branch, "x", 1));
    shop.run("table remove page").fails(3, "EM-105", "verified lock");
    shop.db.execute("drop table page cascade");
    assertThat(faults().each("kind")).containsExactly("table_dropped");

    shop.run("table remove page").fails(2, "1 committed transaction(s)", "--yes");

    shop.run("table remove page --yes").succeeds();
    shop.run("verify").succeeds();
  }

  @Test
  void showGivesEachKindOfLockTheVersionsAndWhomItWaitsFor() throws Exception {
    UUID first = withheld(branch -> write(branch, "x", 1));
    Branch second = begin();
    pages(second).read("x");
    pages(second).read("y");
    write(second, "z", 2);
    write(second, "z", 3);
    Branch third = begin();
    CompletableFuture<?> read = CompletableFuture.supplyAsync(() -> pages(third).read("z"));

    await()
        .untilAsserted(
            () ->
                assertThat(shop.run("tx show " + third.id()).out())
                    .containsPattern("waitsFor +" + second.id()));
    Run show = shop.json("tx show " + second.id());
    assertThat(show.rows("locks", "table", "key", "lock", "writer"))
        .contains(
            "page x read_committed " + first, "page y read_terminated null", "page z write null");
    assertThat(show.rows("versions", "key", "op", "values"))
        .containsExactly("z update {id:z,n:3,author:null}");
    assertThat(shop.json("tx list").each("timestamp"))
        .map(Long::valueOf)
        .hasSize(3)
        .doesNotHaveDuplicates()
        .isSorted();

    commit(second);
    read.get(10, TimeUnit.SECONDS);
    assertThat(shop.run("tx show " + second.id()).out())
        .containsPattern("state +committed")
        .containsPattern("waitsFor +" + first)
        .contains("verified", "id=z, n=3");
    shop.run("tx terminate --terminate-within 0s " + second.id()).fails(1, "it waits for " + first);
    assertThat(shop.json("tx list").each("state"))
        .containsExactly("withheld", "committed", "active");
  }

  @Test
  void terminateReleasesWithheldRowsAndAddsWhileEveryServerIsDown() {
    UUID id =
        withheld(
            branch -> {
              write(branch, "x", 1);
              branch.submit(Request.of(Change.add("product.stock", "A", 100))).orThrow();
            });
    shop.stopServer();
    assertThat(shop.json("item adjust product.stock A --by -4").fields("terminated", "stored"))
        .isEqualTo("true 6");
    Run item = shop.json("item show product.stock A");
    assertThat(item.fields("value", "uncleared", "available", "unterminated"))
        .isEqualTo("106 100 6 0");
    assertThat(item.rows("withheld", "tx", "uncleared")).containsExactly(id + " 100");
    assertThat(shop.json("item history product.stock A").each("withheld"))
        .containsExactly("false", "true");
    assertThat(shop.json("tx list --state withheld").each("unterminated")).containsExactly("2");
    assertThat(shop.json("tx show " + id).rows("changes", "change", "state"))
        .containsExactly("100 withheld");
    assertThat(shop.run("verify").succeeds().err()).contains("1 transaction(s) withhold");
    shop.run("tx rollback --yes " + id).fails(3, "is committed");

    assertThat(shop.json("tx terminate " + id).fields("outcome", "state", "unterminated"))
        .isEqualTo("\"done\" \"terminated\" 0");

    assertThat(shop.stored("A")).isEqualTo(106);
    assertThat(sum()).isOne();
    assertThat(shop.json("tx terminate " + id).text("outcome")).isEqualTo("already_done");
    assertThat(shop.json("tx list").json()).isEmpty();
    assertThat(shop.run("verify").succeeds().err()).isEmpty();
  }

  @Test
  void aWithheldAddDoesNotCoverAHold() {
    withheld(branch -> branch.submit(Request.of(Change.add("product.stock", "A", 100))).orThrow());
    shop.holding("A", 10);

    shop.pastTheGuards("update product set stock = 9 where code = 'A'");

    assertThat(faults().each("kind")).containsExactly("overpromised");
  }

  @Test
  void aLongTransactionIsRolledBackAloneUnlessItHasCommitted() {
    LongTransactions calls = new LongCalls(Scopes.of(shop.server()), Scopes.of(shop.server()));
    LeaseHandle lease = new LeaseHandle(UUID.fromString(shop.lease("editor", "")));
    LongTransaction doomed = calls.begin(lease);
    LongTransaction kept = calls.begin(lease);
    calls.table(doomed, "page").update("x", Map.of("n", 1));
    calls.table(kept, "page").update("y", Map.of("n", 2));
    assertThat(shop.json("tx list --state active").each("lease"))
        .containsExactly(lease.id().toString(), lease.id().toString());
    shop.run("tx commit --yes " + doomed.id()).fails(3, "is active");
    shop.run("tx rollback " + doomed.id()).fails(2, "update page[x]", "--yes");

    assertThat(
            shop.json("tx rollback --yes " + doomed.id().toString().substring(0, 8)).text("state"))
        .isEqualTo("rolled_back");

    shop.db.execute("update page set n = 10 where id = 'x'");
    assertThat(calls.commit(kept)).isTrue();
    await().until(() -> sum() == 12);
    assertThat(shop.json("tx show " + kept.id()).text("state")).isEqualTo("terminated");
    shop.run("tx rollback --yes " + kept.id()).fails(3, "is committed");
  }

  @Test
  void aLongTransactionKeepsItsIdInTheBranchThatCommitsIt() {
    Branch branch = begin();
    LongTransactions calls = new LongCalls(Scopes.of(branch), Scopes.of(shop.server()));
    LongTransaction work = calls.begin(new LeaseHandle(UUID.fromString(shop.lease("editor", ""))));
    calls.table(work, "page").update("x", Map.of("n", 1));
    calls.commit(work);
    branch.withholdTermination();
    assertThat(branch.end(Verb.PREPARE, Shop.xid(branch))).isEqualTo(Verdict.DONE);
    shop.stopServer();
    assertThat(shop.json("tx list").each("id")).containsExactly(work.id().toString());

    assertThat(shop.json("tx commit --yes " + work.id()).text("state")).isEqualTo("withheld");
    assertThat(sum()).isZero();
    shop.run("tx terminate " + branch.id()).succeeds();

    assertThat(sum()).isOne();
    assertThat(shop.json("tx forget " + work.id()).text("outcome")).isEqualTo("done");
  }

  @Test
  void verifyFindsLackingGuardsAndAnUnfitTable() {
    shop.db.execute(
        """
        create table remark (id integer primary key, page text references page);
        alter table page disable trigger earmark_mv;
        alter table page force row level security""");

    assertThat(faults().each("kind")).containsExactly("unfit", "guard_off", "guard_missing");
    assertThat(shop.json("table list").each("guarded")).containsExactly("false");

    shop.db.execute("alter table page no force row level security");
    assertThat(shop.json("table add page --multiversion").text("guardsRepaired")).isEqualTo("2");
    shop.run("verify").succeeds();
  }

  @Test
  void aTerminationThatKeepsFailingIsAFaultUntilItsCauseIsGone() {
    shop.db.execute(
        """
        create function frozen() returns trigger language plpgsql as $$ begin raise 'proofreading'; end $$;
        create trigger frozen after update on page for each row execute function frozen();
        comment on trigger frozen on page is 'earmark: safe'""");
    Branch branch = begin();
    write(branch, "x", 1);
    commit(branch);
    shop.stopServer();
    shop.run("tx terminate --terminate-within 0s " + branch.id()).fails(1, "proofreading");
    assertThat(faults().each("remedy"))
        .singleElement()
        .asString()
        .endsWith("tx terminate " + branch.id());
    assertThat(shop.json("tx show " + branch.id()).text("failure")).isEqualTo("proofreading");

    shop.db.execute(
        "drop trigger frozen on page; update earmark.mv_transaction set retry_at = now() + '50 s'");

    assertThat(shop.json("tx terminate " + branch.id()).text("state")).isEqualTo("terminated");
    assertThat(sum()).isOne();
  }

  private Run faults() {
    return shop.run("verify --format json").fails(1, "fault(s)");
  }

  private long sum() {
    return shop.db.number("select sum(n) from page");
  }

  private Branch begin() {
    return shop.server().begin(null, Duration.ofSeconds(30));
  }

  private UUID withheld(Consumer<Branch> work) {
    Branch branch = begin();
    work.accept(branch);
    UUID id = branch.withholdTermination();
    commit(branch);
    return id;
  }

  private static void commit(Branch branch) {
    assertThat(branch.end(Verb.PREPARE, Shop.xid(branch))).isEqualTo(Verdict.DONE);
    assertThat(branch.end(Verb.COMMIT, Shop.xid(branch))).isEqualTo(Verdict.DONE);
  }

  private static VersionedTable pages(Scope scope) {
    return new RowCalls(Scopes.of(scope), "page", null);
  }

  private static void write(Scope scope, String key, int value) {
    assertThat(pages(scope).update(key, Map.of("n", value))).isPresent();
  }
}
