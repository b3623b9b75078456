package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.OFFER;
import static io.earmark.internal.postgres.Bank.number;
import static io.earmark.internal.postgres.Bank.sets;
import static io.earmark.internal.postgres.Bank.words;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Cell;
import io.earmark.change.ChangeSet;
import io.earmark.change.Formula;
import io.earmark.change.Row;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What reconciliation makes of the classical anomalies, as in section 5.2 of Laux and Lessner
 * (2009).
 */
class ReadAnomalyTest {
  @RegisterExtension final Shop shop = new Shop();
  private Bank bank;

  @BeforeEach
  void open() {
    bank = new Bank(shop);
  }

  @Test
  void aSnapshotShowsNothingUncommittedAndAChangeOnADirtyValueIsReplayedOnTheTrueOne() {
    Bank.Transaction aborted = bank.begin();
    aborted.submit(bank.changes().update(bank.account(1), Map.of("balance", 800, "name", "Dirty")));
    assertThat(bank.account(1).values())
        .containsEntry("balance", number("1000.00"))
        .containsEntry("name", "Ann");
    Row dirty = sets(aborted.branch, OFFER).read(aborted.connection, "account", 1).orElseThrow();
    assertThat(dirty.values())
        .containsEntry("balance", number("800.00"))
        .containsEntry("name", "Dirty");
    aborted.rollBack();

    assertThat(words(bank.commit(bank.changes().update(dirty, "name", "Dirtier"))))
        .containsExactly("CHANGED account[1].name");
    assertThat(words(bank.commit(bank.changes().update(dirty, "balance", 700))))
        .containsExactly("account[1].balance=900.00*");
  }

  @Test
  void aReadOfAReconcilableValueIsRepeatableOnlyIfTheChangeSetDependsOnIt() {
    Row first = bank.account(1);
    bank.commit(bank.changes().update(first, "balance", 1200));
    ChangeSet withdrawal = bank.changes().update(first, "balance", 900);

    assertThat(bank.account(1).number("balance")).isNotEqualByComparingTo(first.number("balance"));
    assertThat(words(bank.commit(withdrawal.dependsOn(first, "balance"))))
        .containsExactly("CHANGED account[1].balance");
    assertThat(words(bank.commit(withdrawal))).containsExactly("account[1].balance=1100.00*");
  }

  @Test
  void aPhantomGoesUnnoticedUnlessTheCountIsACellThatAFormulaReadsAgain() {
    Row ann = bank.account(1);
    Row bob = bank.account(2);
    Row counter = bank.read("rate", "base").orElseThrow();
    ChangeSet counted =
        bank.changes().dependsOn(ann, "name").dependsOn(bob, "name").update(ann, "points", 2);
    bank.commit(
        bank.changes()
            .insert("account", Map.of("id", 3, "name", "Cy"))
            .update(counter, "price", 3));

    assertThat(words(bank.commit(counted))).containsExactly("account[1].points=2");
    Formula count =
        Formula.times(BigDecimal.ZERO, RoundingMode.UNNECESSARY)
            .plus(BigDecimal.ONE, Cell.of("rate.price", "base"));
    assertThat(words(bank.commit(bank.changes().compute(Cell.of("account.points", 2), count))))
        .containsExactly("account[2].points=3*");
  }
}
