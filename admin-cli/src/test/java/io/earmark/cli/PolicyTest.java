package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PolicyTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void theFirstPolicyClosesAllElseAndRemovingTheLastOpensIt() {
    String grant = "quota grant product.stock A --holder ann --for 10m --take ";
    Run first =
        shop.run(
            "policy add carts --group web --kind quota --on Product.Stock --max-amount 4 --max-duration 15m");
    assertThat(first.succeeds().out())
        .contains(
            "anyone in group web may reserve quota on product.stock, up to 4 of an item, for up to 15m");
    assertThat(first.err()).contains("first policy", "refused");

    shop.run(grant + 1).fails(3, "EM-109", "ann");
    String id = shop.json(grant + "3 --group staff --group web").text("id");
    shop.run(grant + "2 --group web").fails(3, "EM-109", "carts");
    shop.run("quota resize " + id + " product.stock A --take 4").succeeds();
    shop.run("quota extend --for 1h " + id).fails(3, "EM-109", "15m");

    assertThat(shop.run("policy add boss --group staff").succeeds().err()).isEmpty();
    shop.run("quota resize " + id + " product.stock A --take 5").fails(3, "EM-109");
    shop.run("quota resize " + id + " product.stock A --take 5 --group staff").succeeds();
    shop.run("quota extend --for 1h --group staff " + id).succeeds();
    assertThat(shop.run("policy remove carts").succeeds().err()).isEmpty();
    assertThat(shop.run("policy remove boss").succeeds().err()).contains("last policy", "anything");
    shop.run(grant + 5).succeeds();
  }

  @Test
  void aRepeatIsAlreadyDoneAndAChangeNeedsReplace() {
    String add =
        "policy add p --kind escrow,quota --kind slot --role owner --max-count 2 --max-duration 1d --max-amount ";

    assertThat(shop.json(add + "1.50").fields("id", "kinds", "maxAmount", "outcome"))
        .isEqualTo("\"p\" [\"quota\",\"escrow\",\"slot\"] 1.5 \"done\"");
    assertThat(shop.json(add + "1.5").text("outcome")).isEqualTo("already_done");
    shop.run(add + 100).fails(2, "EM-215", "--replace");
    assertThat(shop.run(add + "100 --replace").succeeds().err()).isEmpty();

    assertThat(shop.json("policy show p").fields("maxAmount", "maxCount", "maxDuration", "roles"))
        .isEqualTo("100 2 \"1d\" [\"owner\"]");
    assertThat(shop.json("policy list").each("id")).containsExactly("p");
  }

  @Test
  void withNoKindALimitAllowsOnlyWhatItLimits() {
    assertThat(shop.json("policy add a --max-amount 4").fields("kinds"))
        .isEqualTo("[\"quota\",\"escrow\"]");
    assertThat(shop.json("policy add b --max-count 4").fields("kinds"))
        .contains("slot", "value-use")
        .doesNotContain("quota", "escrow");
    assertThat(shop.json("policy add c --max-count 4 --max-amount 4").fields("kinds"))
        .contains("slot", "quota");
  }

  @Test
  void targetsAreStoredAsEarmarkPrintsThem() {
    shop.db.execute(
        "create schema sales; create table sales.\"Big.Order\" (id int primary key, \"N o\" int)");

    Map.of(
            "public.SEAT", "seat",
            "PUBLIC.product.Name", "product.name",
            "Sales.\"Big.Order\"", "sales.\"Big.Order\"",
            "sales.\"Big.Order\".\"N o\"", "sales.\"Big.Order\".\"N o\"")
        .forEach(
            (typed, stored) ->
                assertThat(shop.json("policy add p --replace --on `" + typed + "`").text("on"))
                    .isEqualTo(stored));
  }

  @Test
  void aDefinitionThatCannotMeanWhatItSaysIsRefused() {
    """
    p --kind qouta                          | EM-215 There is no kind 'qouta'
    p --kind valu-use                       | Did you mean value-use?
    p --role ownr                           | Did you mean owner?
    p --on prodct                           | Did you mean product?
    p --on product.stok                     | Did you mean stock?
    p --on a;b                              | is not a table's or column's name
    p --kind slot --on product.stock        | on a table, not on a column
    p --kind slot --max-amount 1            | allows neither
    p --kind quota --max-count 1            | allows none
    p --role owner --on product             | has no kind
    p --max-amount 0                        | above zero
    p --max-amount 1e999999999              | digits
    p --max-count 0                         | at least 1
    p --max-duration 0s                     | from 1ms
    p --max-duration 4000d                  | from 1ms
    p --group ` `                           | not blank
    `a b`                                   | cannot name a policy
    """
        .lines()
        .map(line -> line.split(" +\\| ", 2))
        .forEach(row -> shop.run("policy add " + row[0]).fails(2, row[1]));
    assertThat(shop.json("policy list").json()).isEmpty();

    shop.db.execute(
        "insert into earmark.policy (name, kinds, roles) select 'agency-' || i, '{quota}', '{}' from generate_series(1, 1000) i");
    shop.run("policy add more").fails(2, "EM-215", "at most 1000");
    shop.run("policy remove agensy-77").fails(2, "EM-214", "Did you mean agency-77?");
  }
}
