package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.Request;
import io.earmark.internal.engine.Branch;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RoleTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void rulesKeepTheirOrderAndReadBackAsTheyAreShown() {
    Run added =
        shop.json(
            "role add clerk --exclusive --rule `ON Transaction IF role clerk wait PT2S` --rule preempt"
                + " --rule `if older-than 300s and holder 'it''s web' and target Product.Stock revoke`");
    List<String> rules = added.rows("rules", "rule");
    assertThat(rules)
        .containsExactly(
            "on transaction if role clerk then wait 2s",
            "preempt",
            "if target product.stock and holder 'it''s web' and older-than 5m then revoke");
    assertThat(shop.json("role show clerk").rows("rules", "holder", "action", "wait"))
        .containsExactly("null wait 2s", "null preempt null", "it's web revoke null");

    String again = "role add clerk --exclusive --rule `" + String.join("` --rule `", rules) + "`";
    assertThat(shop.json(again).text("outcome")).isEqualTo("already_done");
    shop.run("role add clerk --rule fail").fails(2, "--replace");
    assertThat(shop.json("role add clerk --rule fail --replace").rows("rules", "rule"))
        .containsExactly("fail");
    assertThat(shop.json("role list").each("id")).containsExactly("clerk", "owner");
  }

  @Test
  void aRuleThatCanNeverActIsRefusedAndSoIsAChangeToOwner() {
    """
    r --rule fail --rule `on quota then preempt`  | Rule 2: Only a transaction can be preempted
    r --rule `if holder web then preempt`         | Only a transaction can be preempted
    r --rule `on transaction then revoke`         | Only a quota or lease can be revoked
    r --rule `on lease if role owner then fail`   | can never match
    r --rule `if role owner then preempt`         | No role preempts
    r --rule `if role r then preempt`             | in its own role
    r --rule `if role ownr then fail`             | Did you mean owner?
    r --rule `wait 0s`                            | from 1ms to 10m
    r --rule `wait 11m`                           | from 1ms to 10m
    owner --replace                               | built in
    """
        .lines()
        .map(line -> line.split(" +\\| ", 2))
        .forEach(row -> shop.run("role add " + row[0]).fails(2, "EM-215", row[1]));
    shop.run("role add r" + " --rule fail".repeat(101)).fails(2, "EM-215", "at most 100");
    shop.run("role remove owner").fails(2, "EM-215", "built in");
    shop.run("role show ownr").fails(2, "EM-214", "Did you mean owner?");

    assertThat(shop.json("role list").each("id")).containsExactly("owner");
  }

  @Test
  void aRoleStaysWhileAPolicyOrAnotherRoleNamesIt() {
    shop.run("role add batch --rule `if role batch then fail`").succeeds();
    shop.run("role add clerk --rule `if role batch then preempt`").succeeds();
    shop.run("policy add night --role batch").succeeds();

    shop.run("role remove batch").fails(2, "EM-215", "policy night, role clerk");

    Stream.of("role remove clerk", "policy remove night", "role remove batch")
        .forEach(line -> shop.run(line).succeeds());
    assertThat(shop.json("role list").each("id")).containsExactly("owner");
  }

  @Test
  void adjustInARoleTakesFromOthersWhoLearnWhoAndWhy() {
    Branch victim = shop.holding("A", 6);
    String quota = shop.quota("cart", "product.stock A --take 4");
    shop.run("policy add boxes --group clerks --role owner").succeeds();
    String adjust = "item adjust product.stock A --by -8 --id vip --role owner";

    shop.run(adjust).fails(3, "EM-109", "shop_run");
    shop.run("item adjust product.stock A --by -8 --role ownr")
        .fails(2, "EM-214", "Did you mean owner?");
    assertThat(shop.json(adjust + " --as olga --group clerks").fields("outcome", "stored", "held"))
        .isEqualTo("\"done\" 2 0");
    assertThat(shop.json(adjust + " --as olga --group clerks").fields("outcome", "stored"))
        .isEqualTo("\"already_done\" 2");

    Run show = shop.json("tx show " + victim.id());
    assertThat(show.text("state")).isEqualTo("rolled_back");
    assertThat(show.text("cause")).contains("olga", "owner", "product.stock[A]");
    assertThat(shop.json("tx list").each("id")).containsExactly(victim.id().toString());
    assertThat(shop.json("quota show " + quota).text("endedBy")).contains("olga");
    shop.run("verify").succeeds();
  }

  @Test
  void aGrantInARolePrevailsToo() {
    String first = shop.lease("ann", "--kind value-change seat.buyer 4,A");
    shop.quota("cart", "product.stock A --take 10");
    shop.quota("cart", "product.stock B --take 10");

    String quota = shop.quota("olga", "product.stock A --take 1 --role owner");
    shop.run("quota resize " + quota + " product.stock B --take 1 --role owner").succeeds();
    shop.run(
            "reservation add --kind value-change seat.buyer 4,A --role owner --as olga --lease "
                + shop.lease("olga", ""))
        .succeeds();

    assertThat(shop.json("quota list").each("id")).containsExactly(quota);
    assertThat(shop.json("lease show " + first).text("endedBy")).contains("olga");
    assertThat(shop.json("tx list").json()).isEmpty();
  }

  @Test
  void aSecondOwnerIsRefusedAndTheFirstIsShownWithItsRole() {
    Branch first = shop.server().begin(null, Duration.ofMinutes(2));
    first.assume("owner", Caller.ANONYMOUS);
    first.submit(Request.of(Change.take("product.stock", "A", 1))).orThrow();

    shop.run("item adjust product.stock A --by -1 --role owner").fails(3, "EM-110");

    assertThat(shop.json("tx list").each("role")).containsExactly("owner");
    assertThat(shop.json("item show product.stock A").rows("holders", "role"))
        .containsExactly("owner");
  }
}
