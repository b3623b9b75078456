package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Change;
import io.earmark.QuotaHandle;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class QuotaTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void aQuotaServesOneChangeAndThenSaysHowItEnded() {
    Run grant = shop.json("quota grant product.stock A --take 10 --add 1 --for 2m --holder cart");
    String id = grant.text("id");
    assertThat(grant.rows("ranges", "column", "key", "take", "add"))
        .containsExactly("product.stock A 10 1");
    assertThat(
            Duration.between(
                Instant.parse(grant.text("since")), Instant.parse(grant.text("until"))))
        .isEqualTo(Duration.ofMinutes(2));
    shop.run("item adjust product.stock A --by -1").fails(3, "EM-101");

    String use = "item adjust product.stock A --by -4 --quota " + id.substring(0, 8);
    assertThat(shop.json(use + " --id order").fields("value", "available")).isEqualTo("6 6");

    assertThat(shop.json(use + " --id order").text("outcome")).isEqualTo("already_done");
    String endedAt = shop.json("quota show " + id).text("endedAt").substring(0, 19);
    shop.run(use).fails(3, "EM-107", "was used", endedAt);
    shop.run("quota extend --for 1h " + id).fails(3, "EM-107", "was used");
    shop.run("quota resize " + id + " product.stock A --take 1").fails(3, "EM-107");
    assertThat(shop.run("quota cancel " + id).succeeds().out())
        .contains("Already done", "was used", endedAt);
    assertThat(shop.stored("A")).isEqualTo(6);
  }

  @Test
  void severalRangesAreGrantedWholeOrNotAtAllAndOnceForAnId() {
    shop.db.execute("insert into product values ('-x', '', 10)");
    String grant =
        "quota grant --for 1m --holder cart --id cart-1 --take 2 product.stock -x --and product.stock B --take=";

    shop.run(grant + 11).fails(3, "EM-101", "product.stock[B]");
    assertThat(shop.json("quota list --all").each("id")).isEmpty();

    Run first = shop.json(grant + 3);
    assertThat(first.rows("ranges", "key", "take")).containsExactly("-x 2", "B 3");
    assertThat(first.text("outcome")).isEqualTo("done");
    assertThat(shop.json(grant + 3).fields("id", "outcome"))
        .isEqualTo(first.fields("id") + " \"already_done\"");
    shop.run(grant + 4).fails(3, "EM-103");
    assertThat(shop.available("B")).isEqualTo("7");
  }

  @Test
  void aQuotaIsExtendedResizedAndCancelled() {
    String id = shop.quota("cart", "product.stock A --take 2");

    assertThat(Instant.parse(shop.json("quota extend --for PT2H " + id).text("until")))
        .isAfter(Instant.now().plusSeconds(7000));
    assertThat(shop.json("quota extend --for 90s " + id).text("outcome")).isEqualTo("already_done");
    assertThat(
            shop.json(
                    "quota resize "
                        + id
                        + " product.stock A --take 0 --and product.stock B --take 5")
                .rows("ranges", "key", "take"))
        .containsExactly("B 5");
    assertThat(shop.json("quota cancel " + id).fields("outcome", "state"))
        .isEqualTo("\"done\" \"cancelled\"");
    assertThat(shop.json("quota cancel " + id).text("outcome")).isEqualTo("already_done");
    assertThat(shop.available("B")).isEqualTo("10");
  }

  @Test
  void listsHaveThoseInForceAndADeadlineCountsBeforeAnyoneRecordsIt() {
    String first = shop.quota("ann", "product.stock A --take 1");
    String second = shop.quota("bob", "product.stock A --take 2");
    String late = shop.quota("ann", "product.stock A --take 3");
    shop.lease("ann", "");
    shop.expire(late);

    assertThat(shop.json("quota list").each("id")).containsExactly(first, second);
    assertThat(shop.json("quota list --all --holder ann").each("state"))
        .containsExactly("active", "expired");
    assertThat(shop.json("quota list --limit 1").err()).contains("--limit");
    assertThat(shop.json("item show product.stock A").rows("holders", "kind", "holder", "held"))
        .containsExactly("quota bob 2", "quota ann 1");
    shop.run("item adjust product.stock A --by -1 --quota " + late)
        .fails(3, "EM-107", "expired at");
  }

  @Test
  void anIdMustBeOfTheRightKindAndAPrefixOfOnlyOne() {
    String quota = shop.quota("ann", "product.stock A --take 1");
    String lease = shop.lease("ann", "");
    String twin =
        quota.substring(0, 9) + (quota.charAt(9) == '0' ? '1' : '0') + quota.substring(10);
    shop.db.execute(
        """
        create temp table twin as select * from earmark.promise where kind = 'quota';
        update twin set id = '%s', state = 'used', ended_at = now();
        insert into earmark.promise table twin"""
            .formatted(twin));

    shop.run("quota cancel " + lease).fails(2, "EM-212", "is a lease, not a quota");
    shop.run("item adjust product.stock A --by -1 --lease " + quota).fails(2, "not a lease");
    shop.run("quota cancel " + quota.substring(0, 8)).fails(2, "More than one", quota, twin);
    shop.run("quota cancel " + quota.substring(0, 7)).fails(2, "first 8 characters");
    shop.run("quota show " + UUID.randomUUID()).fails(2, "EM-212", "There is no quota");
    assertThat(
            shop.json("quota show " + quota.substring(0, 10).toUpperCase(Locale.ROOT)).text("id"))
        .isEqualTo(quota);
  }

  @Test
  void aQuotaInAPreparedTransactionOutlastsItsDeadlineAndIsNoTransaction() {
    String id = shop.quota("ann", "product.stock A --take 5");
    Branch branch = shop.server().begin(null, Duration.ofMinutes(2));
    branch.use(new QuotaHandle(UUID.fromString(id)));
    branch.submit(Request.of(Change.take("product.stock", "A", 2))).orThrow();
    assertThat(branch.end(Verb.PREPARE, Shop.xid(branch))).isEqualTo(Verdict.DONE);
    shop.expire(id);

    Run show = shop.json("quota show " + id);
    assertThat(show.fields("state", "usedBy")).isEqualTo("\"active\" \"" + branch.id() + "\"");
    assertThat(shop.json("tx list").each("id")).containsExactly(branch.id().toString());
    assertThat(shop.json("tx show " + branch.id().toString().substring(0, 13)).fields("uses"))
        .isEqualTo("[\"" + id + "\"]");
    shop.run("tx rollback --yes " + id).fails(2, "EM-211");
    assertThat(shop.run("verify").succeeds().err()).contains("1 transaction(s) are in doubt");

    shop.run("tx commit --yes " + branch.id()).succeeds();
    assertThat(shop.json("quota show " + id).text("state")).isEqualTo("used");
    assertThat(shop.available("A")).isEqualTo("8");
  }

  @Test
  void aWrongKeyDoesNotUseAQuotaUpAndARefusedResizeSaysWhatItsFigureIs() {
    shop.db.execute("insert into product (code, stock) values ('other', 5)");
    String id = shop.json("quota grant product.stock A --take 2 --for 1h --holder ann").text("id");

    shop.run("item adjust product.stock other --by -1 --quota " + id)
        .fails(2, "no range on product.stock[other]");

    shop.run("quota resize " + id + " product.stock A --take 5000")
        .fails(3, "take 4998", "would grow by");
    shop.run("item adjust product.stock A --by -1 --quota " + id).succeeds();
  }
}
