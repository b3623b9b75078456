package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ColumnTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void aBoundIsANumberAColumnOrMinusAColumn() {
    shop.db.execute(
        """
        create table account (id int primary key, balance numeric, headroom int, credit_limit int);
        insert into account values (1, 5, 20, 50)""");

    for (List<String> terms :
        List.of(
            List.of("--min -100 --below credit_limit", "-100.00 49.99"),
            List.of("--min -credit_limit --max=7.5", "-50.00 7.50"),
            List.of("--above -headroom --max headroom", "-19.99 20.00"))) {
      assertThat(shop.json("column add account.balance --scale 2 " + terms.get(0)).fields("added"))
          .isEqualTo("true");
      assertThat(shop.json("item show account.balance 1").fields("min", "max"))
          .isEqualTo(terms.get(1));
      shop.run("column remove account.balance").succeeds();
    }
  }

  @Test
  void aSimpleCheckIsListedAsABoundAndAnyOtherIsWarnedOf() {
    shop.db.execute(
        "create table pair (a int, b int, n int check (n <= 8) check (n % 2 = 0), primary key (a, b))");

    Run added = shop.run("column add pair.n --min 0").succeeds();

    assertThat(added.out())
        .contains("now governs pair.n (min 0, max 8 by CHECK)")
        .doesNotContain("Warning");
    assertThat(added.err()).contains("Warning", "not a simple bound");
    assertThat(
            Run.fields(
                shop.json("column list").json().get(0), "column", "key", "bounds", "guarded"))
        .isEqualTo("\"pair.n\" [\"a\",\"b\"] [\"min 0\",\"max 8 by CHECK\"] true");
  }

  @Test
  void aRepeatRepairsGuardsButCannotChangeBounds() {
    shop.db.execute("alter table product disable trigger earmark_1_update");
    assertThat(shop.json("column list").each("guarded")).containsExactly("false");

    shop.run("column add product.stock --min 1").fails(2, "EM-210");
    assertThat(
            shop.json("column add product.stock --min 0")
                .fields("id", "added", "guardsRepaired", "guarded"))
        .isEqualTo("1 false 1 true");
  }

  @Test
  void whatCannotBeGovernedIsBadInput() {
    shop.db.execute(
        "create table loose (n int); create table low (id int primary key, n int); insert into low values (1, -1)");

    shop.run("column add prodcut.stock").fails(2, "EM-201", "Did you mean product?");
    shop.run("column add product.stok").fails(2, "EM-202", "Did you mean stock?");
    shop.run("column add loose.n").fails(2, "EM-209", "no primary key");
    shop.run("column add low.n --min 0").fails(2, "EM-208");
    shop.run("column add low.n --min -5 --above -5").fails(2, "EM-210");
    shop.runWords("column", "add", "low.n", "--min", "0); drop table low; --").fails(2, "EM-210");
    assertThat(shop.json("column list").each("column")).containsExactly("product.stock");
  }

  @Test
  void aColumnIsRemovedOnlyWhenNothingIsPromisedAndARepeatIsDone() {
    Branch open = shop.holding("A", 1);
    shop.run("column remove product.stock").fails(3, "EM-105");
    assertThat(open.end(Verb.ROLLBACK, null)).isEqualTo(Verdict.DONE);

    for (String outcome : List.of("dry_run", "done", "already_done")) {
      String flag = outcome.equals("dry_run") ? " --dry-run" : "";
      assertThat(shop.json("column remove product.stock" + flag).text("outcome"))
          .isEqualTo(outcome);
    }
    assertThat(shop.json("column list").each("column")).isEmpty();
    shop.run("column remove product.name").fails(2, "EM-202");
  }

  @Test
  void removingAColumnWhoseTableIsGoneAsksBeforeItDiscardsPromises() {
    shop.prepared("A", 1);
    shop.db.execute("drop table product cascade");

    shop.run("column remove product.stock").fails(2, "discards", "--yes");
    shop.run("column remove product.stock --yes").succeeds();
  }

  @Test
  void aRenamedTableIsListedUnderTheNameThatFindsIt() {
    shop.db.execute("alter table product rename to \"Goods\"");

    assertThat(shop.json("column list").each("column")).containsExactly("\"Goods\".stock");
    shop.run("item adjust \"Goods\".stock A --by 1").succeeds();
  }
}
