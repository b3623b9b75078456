package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Runs the benchmark small. How fast anything is does not matter here. */
class WithdrawalsTest {

  @Test
  void everyContenderWithdrawsIsAuditedAndIsSetBesideLocking() throws Exception {
    StringWriter err = new StringWriter();
    Withdrawals benchmark =
        Bench.commandLine()
            .setErr(new PrintWriter(err))
            .parseArgs(
                "withdrawals --clients 4 --min-think-ms 10 --max-think-ms 30 --rehearsals 1"
                    .split(" "))
            .subcommand()
            .commandSpec()
            .commandLine()
            .getCommand();

    assertThat(Format.CSV.render(benchmark.measure(Postgres.shared())))
        .matches(
            """
            contender,seconds,perSecond,retries,reconciled,timesLocking
            earmark,N,N,0,[0-4],N
            locking,N,N,0,0,1.00
            optimistic,N,N,[0-6],0,N
            optimistic-at-once,N,N,[0-6],0,N
            relative-update,N,N,0,0,N\
            """
                .replace("N", "\\d+\\.\\d+"));
    assertThat(err.toString()).containsSubsequence("4 clients", "The books balance");
  }

  @Test
  void anAuditFailsIfACentIsMissing() throws Exception {
    try (Narayana narayana = Narayana.start();
        Bank bank = new Bank(Postgres.shared(), narayana)) {
      bank.connect(1);
      Bank.Round alone = bank.serve(Withdrawal.EARMARK, List.of(new Customer(Duration.ZERO, 70)));

      assertThat(alone.reconciled()).isZero();
      assertThatThrownBy(() -> bank.audit(Withdrawal.EARMARK, 71))
          .hasMessage("The books do not balance: 70 cents withdrawn by earmark instead of 71.");
    }
  }

  @Test
  void aSeedGivesTheSameCustomersWithinTheirLimits() {
    List<Customer> customers = Customer.draw(30, 5, 6, 1);

    assertThat(customers)
        .isEqualTo(Customer.draw(30, 5, 6, 1))
        .isNotEqualTo(Customer.draw(30, 5, 6, 2))
        .extracting(customer -> customer.thinking().toMillis())
        .containsOnly(5L, 6L);
  }
}
