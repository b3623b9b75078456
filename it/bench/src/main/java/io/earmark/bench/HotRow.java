package io.earmark.bench;

import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Many clients order one product at once. */
@Command(
    name = "hot-row",
    headerHeading = "Example: earmark-bench hot-row --clients 64 --work-ms 20 --format json%n%n",
    header = "Many clients order one product at once.",
    description = {
      "An order takes a unit, works, inserts an order row and commits durably. Each client has its"
          + " own connection and orders again as soon as it has committed.",
      "",
      "All are rehearsed, then measured in order and again in reverse, so that a drifting machine favours"
          + " none. Every run has a fresh database, and fails unless the books balance for all its"
          + " orders. The figures are over the orders that ended within the two measurements.",
      ""
    },
    sortOptions = false,
    sortSynopsis = false,
    usageHelpWidth = 100)
final class HotRow implements Callable<Integer> {

  /** Leaves room for Earmark's engine and the audit within the server's 300 connections. */
  private static final int MAX_CLIENTS = 256;

  private static final int MAX_WORK_MS = 1000;
  private static final int MAX_SECONDS = 3600;

  @Spec CommandSpec spec;

  @Option(
      names = "--clients",
      paramLabel = "N",
      description = "Clients, 1 to " + MAX_CLIENTS + ". Default: ${DEFAULT-VALUE}.")
  int clients = 64;

  @Option(
      names = "--work-ms",
      paramLabel = "N",
      description = "Sleep inside each order, 0 to " + MAX_WORK_MS + ". Default: ${DEFAULT-VALUE}.")
  int workMs = 20;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Each measurement, 1 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int seconds = 5;

  @Option(
      names = "--warm-up-seconds",
      paramLabel = "N",
      description =
          "Load before each measurement, 0 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int warmUpSeconds = 2;

  @Option(
      names = "--rehearsal-seconds",
      paramLabel = "N",
      description = "Each rehearsal, 0 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int rehearsalSeconds = 3;

  @Option(names = "--foreign-key", description = "Make the order row reference the product.")
  boolean foreignKey;

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "NAME",
      description = "Run these, in the order given: ${COMPLETION-CANDIDATES}. Default: all.")
  List<Entry> entries = List.of(Entry.values());

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  @Override
  public Integer call() {
    Workload workload =
        new Workload(
            within("--clients", clients, 1, MAX_CLIENTS),
            Duration.ofMillis(within("--work-ms", workMs, 0, MAX_WORK_MS)),
            foreignKey);
    Schedule schedule =
        new Schedule(
            Duration.ofSeconds(within("--rehearsal-seconds", rehearsalSeconds, 0, MAX_SECONDS)),
            Duration.ofSeconds(within("--warm-up-seconds", warmUpSeconds, 0, MAX_SECONDS)),
            Duration.ofSeconds(within("--seconds", seconds, 1, MAX_SECONDS)));
    List<Entry> chosen = entries.stream().distinct().toList();
    if (chosen.isEmpty()) {
      throw wrong("--only needs at least one of " + List.of(Entry.values()) + ".");
    }

    PrintWriter err = spec.commandLine().getErr();
    try (Postgres postgres = Postgres.start()) {
      Trial trial = new Trial(postgres, workload);
      err.println(trial.conditions());
      List<Score> scores = schedule.run(trial, chosen, err);
      spec.commandLine().getOut().println(format.render(scores));
    }
    return ExitCode.OK;
  }

  private int within(String option, int value, int least, int most) {
    if (value < least || value > most) {
      throw wrong(option + " must be from " + least + " to " + most + ", not " + value + ".");
    }
    return value;
  }

  private ParameterException wrong(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
