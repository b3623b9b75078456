package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Bank.BALANCE;
import static io.earmark.internal.postgres.Bank.OFFER;
import static io.earmark.internal.postgres.Bank.balanceOf;
import static io.earmark.internal.postgres.Bank.number;
import static io.earmark.internal.postgres.Bank.words;
import static io.earmark.internal.postgres.Shop.assertFails;
import static java.math.RoundingMode.HALF_EVEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Cell;
import io.earmark.ErrorCode;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.change.ChangeSet;
import io.earmark.change.Formula;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.change.Row;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DependencyFunctionTest {
  private static final Cell PRICE = Cell.of("rate.price", "base");
  private static final Cell PERCENT = Cell.of("rate.percent", "base");

  @RegisterExtension final Shop shop = new Shop();
  private Bank bank;

  @BeforeEach
  void open() {
    bank = new Bank(shop);
  }

  @Test
  void aRaiseByATenthAppliesToTodaysValueGovernedOrNot() {
    Formula tenth = Formula.times(number("1.1"), HALF_EVEN);
    ChangeSet raise = bank.changes().compute(PRICE, tenth).compute(balanceOf(2), tenth);
    shop.db.execute("update rate set price = 120; update account set balance = 120");

    assertThat(words(bank.commit(raise)))
        .containsExactly("rate[base].price=132.00*", "account[2].balance=132.00*");

    assertThat(bank.balance(2)).isEqualTo("132.00");
    assertThat(shop.db.strings("select price from rate")).containsExactly("132.00");
  }

  @ParameterizedTest
  @CsvSource({
    "HALF_EVEN, rate[base].price=0.12*",
    "HALF_UP, rate[base].price=0.13*",
    "UNNECESSARY, CONSTRAINT rate[base].price"
  })
  void theResultIsRoundedOnceAsStated(RoundingMode rounding, String result) {
    assertThat(
            words(
                bank.commit(
                    bank.changes().compute(PRICE, Formula.times(number("0.00125"), rounding)))))
        .containsExactly(result);
  }

  @Test
  void linearFormulasAllSeeTheValuesFromBeforeAndRespectBoundsAndClaims() {
    Formula none = Formula.times(BigDecimal.ZERO, HALF_EVEN);
    ChangeSet swap =
        bank.changes()
            .compute(balanceOf(1), none.plus(BigDecimal.ONE, balanceOf(2)))
            .compute(
                balanceOf(2),
                none.plus(BigDecimal.ONE, balanceOf(1))
                    .plus(number("-2"), PERCENT)
                    .plus(number("0.5")));
    QuotaHandle quota = shop.quotas().grant(Shop.HOUR, Range.take(BALANCE, 1, 101));

    assertThat(words(bank.commit(swap))).containsExactly("BOUND account[1].balance");
    shop.quotas().cancel(quota);

    assertThat(words(bank.commit(swap)))
        .containsExactly("account[1].balance=100.00*", "account[2].balance=990.50*");
  }

  @Test
  void aFunctionIsReplayedOnTodaysValuesWithTheSameInputAfterTheOtherEntries() {
    bank.offer =
        Offer.of(Offer.table("account").reconcilable("balance"))
            .function(
                "interest",
                (cells, input) -> {
                  Cell balance = Cell.of(BALANCE, input.get("account"));
                  if (cells.get(balance).signum() <= 0) {
                    throw cells.refuse("No interest on an empty account.");
                  }
                  cells.set(
                      balance,
                      cells
                          .get(balance)
                          .multiply(cells.get(PERCENT).movePointLeft(2).add(BigDecimal.ONE))
                          .setScale(2, HALF_EVEN));
                  cells.set(PRICE, cells.get(PRICE).add(BigDecimal.ONE));
                });
    Row read = bank.account(1);
    shop.db.execute("update rate set percent = 10; update account set balance = 2000 where id = 1");

    assertThat(
            words(
                bank.commit(
                    bank.changes()
                        .replay("interest", Map.of("account", 1))
                        .update(read, "balance", 0))))
        .as("only offered cells are shown")
        .containsExactly("account[1].balance=1100.00*");

    assertThat(shop.db.strings("select price from rate")).containsExactly("101.00");
    Reconciliation refused =
        bank.commit(
            bank.changes()
                .update(bank.account(2), "balance", 0)
                .replay("interest", Map.of("account", 2)));
    assertThat(refused.toString()).contains("FUNCTION", "No interest on an empty account.");
    assertThat(words(bank.commit(bank.changes().replay("interest", Map.of("account", 9)))))
        .containsExactly("MISSING account[9]");
    assertThat(bank.balance(2)).isEqualTo("100.00");
  }

  @Test
  void aFunctionThatTurnsToOtherCellsUnderItsLocksIsAbortedAndReplayed() {
    AtomicInteger runs = new AtomicInteger();
    bank.offer =
        OFFER.function(
            "pay",
            (cells, input) -> {
              Cell target = balanceOf(cells.get(PERCENT).intValue() == 5 ? 1 : 2);
              cells.set(target, cells.get(target).add(BigDecimal.ONE));
              if (runs.incrementAndGet() == 1) {
                shop.db.execute("update rate set percent = 6");
              }
            });

    assertThat(words(bank.commit(bank.changes().replay("pay", Map.of()))))
        .containsExactly("account[2].balance=101.00*");

    assertThat(runs).hasValue(3);
    assertThat(bank.balance(1)).isEqualTo("1000.00");
  }

  @Test
  void aFunctionThatFailsOrNeverSettlesChangesNothing() {
    shop.db.execute(
        "insert into account (id, name, balance) select n, 'x', 1 from generate_series(3, 9) n");
    AtomicInteger runs = new AtomicInteger();
    bank.offer =
        OFFER
            .function(
                "restless", (cells, input) -> cells.get(balanceOf(2 + runs.incrementAndGet())))
            .function("fine", (cells, input) -> cells.set(balanceOf(1), number("0.001")))
            .function(
                "broken",
                (cells, input) -> {
                  throw new IllegalStateException("a bug");
                });
    Row read = bank.account(2);

    assertFails(
        () -> bank.commit(bank.changes().update(read, "balance", 0).replay("restless", Map.of())),
        ErrorCode.BUSY,
        "5 runs");
    assertFails(
        () -> bank.commit(bank.changes().update(read, "balance", 0).replay("fine", Map.of())),
        ErrorCode.BAD_AMOUNT,
        "finer");
    assertThatThrownBy(
            () -> bank.commit(bank.changes().update(read, "name", "x").replay("broken", Map.of())))
        .hasMessage("a bug");

    Reconciliation parent =
        bank.commit(
            bank.changes()
                .independently(
                    bank.changes().update(read, "balance", 0).replay("broken", Map.of())));
    assertThat(parent).isInstanceOf(Reconciliation.Accepted.class);
    assertThat(parent.independent()).map(Bank::words).containsExactly(List.of("FAILED"));
    assertThat(bank.column("name", 2) + " " + bank.balance(2)).isEqualTo("Bob 100.00");
  }
}
