package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What the benchmarks of many open claims share: a small heap, the server and the report. */
@Command(sortOptions = false, sortSynopsis = false, usageHelpWidth = 100)
abstract class ClaimBenchmark implements Callable<Integer> {

  static final int HEAP_MB = 256;
  static final int MAX_SECONDS = 3600;

  /** Longer than any run. */
  static final Duration THROUGHOUT = Duration.ofDays(1);

  @Spec CommandSpec spec;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Each measurement, 1 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int seconds = 5;

  @Option(
      names = "--warm-up-seconds",
      paramLabel = "N",
      description = "Load before it, 0 to " + MAX_SECONDS + ". Default: ${DEFAULT-VALUE}.")
  int warmUpSeconds = 2;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  Format format = Format.TABLE;

  /** Checks the options, and says in a few words what will be measured. */
  abstract String subject();

  /** Measures, and fails the run unless the books balance. */
  abstract List<Row> measure(Postgres postgres, Narayana narayana) throws Exception;

  static boolean heapIsSmall() {
    return Runtime.getRuntime().maxMemory() <= HEAP_MB * 1024L * 1024;
  }

  @Override
  public Integer call() throws Exception {
    within("--seconds", seconds, 1, MAX_SECONDS);
    within("--warm-up-seconds", warmUpSeconds, 0, MAX_SECONDS);
    String subject = subject();
    if (!heapIsSmall()) {
      throw new RunFailed("This benchmark runs in a small heap: -Xmx" + HEAP_MB + "m.");
    }
    try (Postgres postgres = Postgres.start();
        Narayana narayana = Narayana.start()) {
      progress(
          "%s; %s; a heap of %s MB"
              .formatted(
                  subject, Trial.platform(postgres), Runtime.getRuntime().maxMemory() >> 20));
      List<Row> rows = measure(postgres, narayana);
      progress("The books balance, and verify finds no fault.");
      spec.commandLine().getOut().println(format.render(rows));
    }
    return ExitCode.OK;
  }

  Duration window() {
    return Duration.ofSeconds(seconds);
  }

  Duration warmUp() {
    return Duration.ofSeconds(warmUpSeconds);
  }

  void progress(String line) {
    spec.commandLine().getErr().println(line);
  }

  /** Says how long it took, since a reading of {@link System#nanoTime}, to grant some claims. */
  void granted(int count, String what, long began) {
    progress(
        "Granted %s %s in %s ms.".formatted(count, what, (System.nanoTime() - began) / 1_000_000));
  }

  /** Writes out what the grants left in memory, so that this cannot fall within the window. */
  static void checkpoint(Postgres postgres) {
    new Database(postgres.port(), "postgres").execute("checkpoint");
  }

  int within(String option, int value, int least, int most) {
    return Bench.within(spec, option, value, least, most);
  }
}
