package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/**
 * What the benchmarks that set contenders against each other share: the schedule and the report.
 */
@Command(sortOptions = false, sortSynopsis = false, usageHelpWidth = 100)
abstract class Race implements Callable<Integer> {

  private static final int MAX_CLIENTS = 1024;

  /** Leaves room for Earmark's engine and the audit within the server's 300 connections. */
  private static final int MAX_POOL = 256;

  private static final int MAX_DELAY_US = 100_000;
  private static final int MAX_WORK_MS = 1000;
  private static final int MAX_SECONDS = 3600;

  @Spec CommandSpec spec;

  @Option(
      names = "--clients",
      split = ",",
      paramLabel = "N",
      description =
          "Clients, 1 to " + MAX_CLIENTS + "; several numbers give a row each. Default: 64.")
  List<Integer> clients = List.of(64);

  @Option(
      names = "--work-ms",
      paramLabel = "N",
      description = "Sleep inside each order, 0 to " + MAX_WORK_MS + ". Default: ${DEFAULT-VALUE}.")
  int workMs = 20;

  @Option(
      names = "--pools",
      split = ",",
      paramLabel = "N",
      description = "The pool sizes to try, 1 to " + MAX_POOL + ". Default: 2,8,24,64,256.")
  List<Integer> pools = List.of(2, 8, 24, 64, MAX_POOL);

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
  int warmUpSeconds = 1;

  @Option(
      names = "--rehearsal-seconds",
      paramLabel = "N",
      description =
          "Each try of a pool size, 0 to "
              + MAX_SECONDS
              + "; 0 takes the largest. Default: ${DEFAULT-VALUE}.")
  int rehearsalSeconds = 1;

  @Option(
      names = "--flush-delay-us",
      paramLabel = "N",
      description =
          "Make each flush of PostgreSQL's log take so much longer, as a networked disk or a standby would,"
              + " 0 to "
              + MAX_DELAY_US
              + ". Default: ${DEFAULT-VALUE}.")
  int flushDelayUs;

  @Option(
      names = "--charts",
      paramLabel = "DIRECTORY",
      description = "Draw throughput.png and p99.png there, against the clients.")
  @Nullable Path charts;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  abstract Market market();

  abstract List<Contender.Named> contenders();

  /** The workloads for so many clients. */
  List<Workload> workloads(int count, Duration work) {
    return List.of(new Workload(count, work, true, 1));
  }

  @Override
  public Integer call() throws IOException {
    Duration work = Duration.ofMillis(within("--work-ms", workMs, 0, MAX_WORK_MS));
    List<Workload> workloads =
        each("--clients", clients, MAX_CLIENTS).stream()
            .flatMap(count -> workloads(count, work).stream())
            .toList();
    Schedule schedule =
        new Schedule(
            Duration.ofSeconds(within("--rehearsal-seconds", rehearsalSeconds, 0, MAX_SECONDS)),
            Duration.ofSeconds(within("--warm-up-seconds", warmUpSeconds, 0, MAX_SECONDS)),
            Duration.ofSeconds(within("--seconds", seconds, 1, MAX_SECONDS)),
            each("--pools", pools, MAX_POOL));
    if (charts != null && !Files.isDirectory(charts)) {
      throw wrong("--charts needs a directory that exists.");
    }
    within("--flush-delay-us", flushDelayUs, 0, MAX_DELAY_US);
    Market market = market();
    List<Contender.Named> contenders = contenders();
    try (Postgres postgres = Postgres.start()) {
      Database server = new Database(postgres.port(), "postgres");
      server.execute("alter system set commit_siblings = 0");
      server.execute("alter system set commit_delay = " + flushDelayUs);
      server.execute("select pg_reload_conf()");
      List<Trial> trials =
          workloads.stream().map(workload -> new Trial(postgres, market, workload)).toList();
      List<Schedule.Standing> rows = schedule.run(trials, contenders, spec.commandLine().getErr());
      spec.commandLine().getOut().println(format.render(rows));
      if (charts != null) {
        Charts.draw(rows, charts);
      }
    }
    return ExitCode.OK;
  }

  /** A list of counts, checked and in order. */
  List<Integer> each(String option, List<Integer> values, int most) {
    if (values.isEmpty()) {
      throw wrong(option + " needs at least one number.");
    }
    return values.stream()
        .map(value -> within(option, value, 1, most))
        .distinct()
        .sorted()
        .toList();
  }

  int within(String option, int value, int least, int most) {
    return Bench.within(spec, option, value, least, most);
  }

  ParameterException wrong(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
