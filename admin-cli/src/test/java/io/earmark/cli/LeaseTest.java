package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LeaseTest {

  @RegisterExtension final Shop shop = new Shop();

  private List<String> buyers() {
    return shop.db.strings("select buyer from seat order by line, place");
  }

  @Test
  void aLeaseIsDrawnOnRenewedAndReleased() {
    String id = shop.json("lease grant --holder agency --for 8h").text("id");
    Run added =
        shop.json("reservation add --lease " + id + " --kind escrow product.stock A --take 10");
    assertThat(added.text("id")).isEqualTo(id + ".1");

    shop.run("item adjust product.stock A --by -3 --lease " + id).succeeds();
    assertThat(shop.json("lease renew --for 1d " + id).text("outcome")).isEqualTo("done");

    assertThat(shop.json("lease show " + id).rows("reservations", "kind", "on", "key", "take"))
        .containsExactly("escrow product.stock A 7");
    assertThat(shop.json("tx list").each("id")).isEmpty();
    assertThat(shop.run("lease release " + id).succeeds().out()).startsWith("Done");
    assertThat(shop.run("lease release " + id).succeeds().out())
        .contains("Already done", "released at");
    assertThat(shop.json("lease list").each("id")).isEmpty();
    assertThat(shop.json("lease list --all").each("state")).containsExactly("released");
    shop.run("lease renew --for 1h " + id).fails(3, "EM-107", "released at");
    shop.run("reservation add --lease " + id + " --kind value-use product.name A")
        .fails(3, "EM-107");
    assertThat(shop.run("reservation cancel " + id + ".1").succeeds().out())
        .contains("released at");
    assertThat(shop.available("A")).isEqualTo("7");
  }

  @Test
  void revokingAsksAndTellsTheHolderWhoAndWhy() {
    String id = shop.lease("agency", "--kind escrow product.stock A --take 4");
    String revoke = "lease revoke " + id;

    shop.run(revoke).fails(2, "4 to take on product.stock[A]", "--yes");
    shop.answering("n\n", revoke).fails(1, "Nothing has changed");
    assertThat(shop.json(revoke + " --dry-run --yes").fields("outcome", "state"))
        .isEqualTo("\"dry_run\" \"active\"");
    shop.answering("y\n", revoke + " --as olga --reason `not paid`").succeeds();

    shop.run("item adjust product.stock A --by -1 --lease " + id)
        .fails(3, "revoked by olga", "not paid");
    assertThat(shop.json(revoke).text("outcome")).isEqualTo("already_done");
    assertThat(shop.json("outbox list --type revoked").each("subject")).containsExactly(id);
    assertThat(shop.json("lease revoke --yes " + shop.lease("other", "")).text("endedBy"))
        .isEqualTo("postgres");
  }

  @Test
  void allSixKindsGoInOneRequestAndAreFoundByWhatTheyCover() {
    String id = shop.lease("agency", "");
    String add =
        "reservation add --id six --lease "
            + id
            + " --kind escrow product.stock A --take 2 --add 3"
            + " --and --kind value-use product.stock A --and product.name B"
            + " --and --kind value-change seat.buyer 04,A"
            + " --and --kind shared-value-change product.stock B"
            + " --and --kind slot seat --where `line > ? and place = ?` --param 4 --param A"
            + " --and --kind shared-slot product --where `code = 'B'`";

    assertThat(shop.json(add).rows("reservations", "kind", "on", "key", "take", "add", "value"))
        .containsExactly(
            "escrow product.stock A 2 3 null",
            "value-use product.stock A null null 10",
            "value-use product.name B null null bean",
            "value-change seat.buyer 4,A null null null",
            "shared-value-change product.stock B null null 10",
            "slot seat null null null null",
            "shared-slot product null null null null");
    assertThat(shop.json(add).text("outcome")).isEqualTo("already_done");

    assertThat(shop.json("reservation list --holder agency").json()).hasSize(7);
    assertThat(shop.json("reservation list --holder other").json()).isEmpty();
    assertThat(shop.json("reservation list --kind value-use --lease " + id).json()).hasSize(2);
    assertThat(shop.json("reservation list --on seat").each("kind"))
        .containsExactly("value-change", "slot");
    assertThat(shop.json("reservation list --on seat.buyer --key 05,A").each("kind"))
        .containsExactly("slot");
    assertThat(shop.json("reservation list --on product.stock --key A").each("kind"))
        .containsExactly("escrow", "value-use");
    assertThat(shop.json("item show product.stock B").rows("reservations", "kind", "holder"))
        .containsExactly("shared-value-change agency", "shared-slot agency");
    shop.run("verify").succeeds();

    shop.expire(id);
    assertThat(shop.json("reservation list").json()).isEmpty();
    assertThat(shop.json("reservation list --all").each("state")).hasSize(7).containsOnly("ended");
    assertThat(shop.json("item show product.stock B").json().get("reservations")).isEmpty();
  }

  @Test
  void aRefusalGrantsNothingAndNamesALeaseThatTheCommandCanFind() {
    String first = shop.lease("ann", "--kind value-change seat.buyer 4,B");
    String second = shop.lease("bob", "");

    shop.run(
            "reservation add --lease "
                + second
                + " --kind value-change seat.buyer 4,A --and seat.buyer 4,B")
        .fails(3, "EM-108", "lease " + first.substring(0, 8) + " of ann", "until");
    shop.run(
            "reservation add --lease "
                + second
                + " --kind slot seat --where `line = 1; drop table seat`")
        .fails(2, "EM-213");
    shop.run("reservation add --lease " + second + " --kind value-use seat.buyer 4")
        .fails(2, "EM-204");

    assertThat(shop.json("reservation list").each("holder")).containsExactly("ann");
    assertThat(shop.json("lease show " + first.substring(0, 8)).text("holder")).isEqualTo("ann");
  }

  @Test
  void temporaryValuesAreUndoneBeforeCancelOrReleaseReturns() {
    String id =
        shop.lease(
            "agency",
            "--kind value-change seat.buyer 5,A --show-null"
                + " --and --kind slot seat --where `line = 4` --show-in buyer --show -held-");
    assertThat(buyers()).containsExactly("-held-", "-held-", "null");

    String cancel = "reservation cancel " + id.substring(0, 8) + ".1";
    assertThat(shop.json(cancel).text("outcome")).isEqualTo("done");
    assertThat(buyers()).containsExactly("-held-", "-held-", "ann");
    assertThat(shop.json(cancel).text("outcome")).isEqualTo("already_done");
    shop.run("reservation cancel " + id + ".3").fails(2, "EM-212", "never had");

    shop.run("lease release " + id).succeeds();
    assertThat(buyers()).containsExactly("null", "null", "ann");
  }

  @Test
  void partOfAnEscrowIsHandedOverOnce() {
    String from = shop.lease("ann", "--kind escrow product.stock A --take 10");
    String to = shop.lease("bob", "");
    String hand =
        "reservation hand-over product.stock A --from " + from + " --to " + to + " --take ";

    assertThat(shop.json(hand + "4 --id h").text("outcome")).isEqualTo("done");
    assertThat(shop.json(hand + "4 --id h").text("outcome")).isEqualTo("already_done");
    shop.run(hand + 7).fails(3, "EM-101");

    assertThat(shop.json("item show product.stock A").rows("holders", "kind", "holder", "held"))
        .containsExactly("lease ann 6", "lease bob 4");
  }

  @Test
  void aTableKeepsItsGuardsWhileSomethingInItIsReserved() {
    assertThat(shop.json("table add Seat").fields("table", "added", "guarded"))
        .isEqualTo("\"seat\" true true");
    assertThat(shop.json("table add seat").fields("added", "guardsRepaired")).isEqualTo("false 0");
    shop.run("table add seats").fails(2, "EM-201", "Did you mean seat?");
    String id = shop.lease("ann", "--kind value-change seat.buyer 4,A");
    assertThat(shop.json("table list").each("reservations")).containsExactly("1");
    shop.run("table remove seat").fails(3, "EM-105");

    shop.run("lease release " + id).succeeds();
    assertThat(shop.json("table remove seat --dry-run").text("outcome")).isEqualTo("dry_run");
    assertThat(shop.json("table remove seat").text("outcome")).isEqualTo("done");
    assertThat(shop.json("table remove seat").text("outcome")).isEqualTo("already_done");
    assertThat(shop.json("table list").json()).isEmpty();
  }
}
