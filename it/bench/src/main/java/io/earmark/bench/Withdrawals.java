package io.earmark.bench;

import io.earmark.bench.Row.Figure;
import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Many clients read one account's balance, think, and withdraw. */
@Command(
    name = "withdrawals",
    headerHeading = "Example: earmark-bench withdrawals --clients 30 --format json%n%n",
    header = "Many clients read one account's balance, think, and withdraw.",
    description = {
      "They start together, each on its own connection, and withdraw once. A client thinks for the"
          + " same time under every contender. The clock stops at the last durable commit, and the"
          + " run fails unless the books balance.",
      "",
      "  earmark             submits a change set with the old and the new balance",
      "  locking             holds SELECT FOR UPDATE while it thinks",
      "  optimistic          checks a version; a loser reads and thinks again",
      "  optimistic-at-once  the same, but a loser reads and writes without thinking",
      "  relative-update     subtracts in SQL, under a CHECK, and compares nothing",
      "",
      "Locking and optimistic each take about as long as all the thinking together.",
      ""
    },
    sortOptions = false,
    sortSynopsis = false,
    usageHelpWidth = 100)
final class Withdrawals implements Callable<Integer> {

  /** Leaves room for Earmark's engine and the audit within the server's 300 connections. */
  private static final int MAX_CLIENTS = 256;

  private static final int MAX_THINK_MS = 10_000;
  private static final int MAX_REHEARSALS = 100;

  @Spec CommandSpec spec;

  @Option(
      names = "--clients",
      paramLabel = "N",
      description = "Clients, 1 to " + MAX_CLIENTS + ". Default: ${DEFAULT-VALUE}.")
  int clients = 30;

  @Option(
      names = "--min-think-ms",
      paramLabel = "N",
      description = "The least thinking time, from 0. Default: ${DEFAULT-VALUE}.")
  int minThinkMs = 1000;

  @Option(
      names = "--max-think-ms",
      paramLabel = "N",
      description = "The most, up to " + MAX_THINK_MS + ". Default: ${DEFAULT-VALUE}.")
  int maxThinkMs = 2000;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Chooses the thinking times and amounts. Default: ${DEFAULT-VALUE}.")
  long seed = 1;

  @Option(
      names = "--rehearsals",
      paramLabel = "N",
      description =
          "Rounds of each, first, with no thinking, 0 to "
              + MAX_REHEARSALS
              + ". Default: ${DEFAULT-VALUE}.")
  int rehearsals = 5;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  @Override
  public Integer call() throws Exception {
    Bench.within(spec, "--clients", clients, 1, MAX_CLIENTS);
    Bench.within(spec, "--min-think-ms", minThinkMs, 0, MAX_THINK_MS);
    Bench.within(spec, "--max-think-ms", maxThinkMs, minThinkMs, MAX_THINK_MS);
    Bench.within(spec, "--rehearsals", rehearsals, 0, MAX_REHEARSALS);
    try (Postgres postgres = Postgres.start()) {
      spec.commandLine().getOut().println(format.render(measure(postgres)));
    }
    return ExitCode.OK;
  }

  List<Line> measure(Postgres postgres) throws Exception {
    PrintWriter err = spec.commandLine().getErr();
    List<Customer> customers = Customer.draw(clients, minThinkMs, maxThinkMs, seed);
    err.printf(
        Locale.ROOT,
        "%d clients, who think for %d ms at most and %d ms in all; %s%n",
        clients,
        customers.stream().mapToLong(one -> one.thinking().toMillis()).max().orElseThrow(),
        customers.stream().mapToLong(one -> one.thinking().toMillis()).sum(),
        Trial.platform(postgres));
    err.flush();

    Map<Withdrawal, Bank.Round> rounds = new EnumMap<>(Withdrawal.class);
    try (Narayana narayana = Narayana.start();
        Bank bank = new Bank(postgres, narayana)) {
      bank.connect(clients);
      for (Withdrawal way : Withdrawal.values()) {
        err.println(way + ": running");
        for (int i = 0; i < rehearsals; i++) {
          bank.serve(way, Customer.draw(clients, 0, 0, seed));
        }
        ClaimBenchmark.checkpoint(postgres);
        rounds.put(way, bank.serve(way, customers));
      }
      bank.verify();
    }
    err.println("The books balance, and verify finds no fault.");
    Bank.Round locking = Objects.requireNonNull(rounds.get(Withdrawal.LOCKING));
    return rounds.entrySet().stream()
        .map(one -> line(one.getKey(), one.getValue(), locking))
        .toList();
  }

  private Line line(Withdrawal way, Bank.Round round, Bank.Round locking) {
    return new Line(
        way.toString(),
        List.of(
            new Figure("seconds", "seconds", 3, round.seconds()),
            new Figure("perSecond", "per second", 2, clients / round.seconds()),
            new Figure("retries", "retries", 0, round.retries()),
            new Figure("reconciled", "reconciled", 0, round.reconciled()),
            new Figure("timesLocking", "x locking", 2, locking.seconds() / round.seconds())));
  }

  record Line(String contender, List<Figure> figures) implements Row {}
}
