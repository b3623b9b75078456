package io.earmark.bench;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import picocli.CommandLine.Option;

/** What the benchmarks of many open claims share: a warm-up and a window, in a small heap. */
abstract class ClaimBenchmark extends SmallHeapBenchmark {

  static final int MAX_SECONDS = 3600;

  /** Longer than any run. */
  static final Duration THROUGHOUT = Duration.ofDays(1);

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

  @Override
  public Integer call() throws Exception {
    within("--seconds", seconds, 1, MAX_SECONDS);
    within("--warm-up-seconds", warmUpSeconds, 0, MAX_SECONDS);
    return super.call();
  }

  Duration window() {
    return Duration.ofSeconds(seconds);
  }

  Duration warmUp() {
    return Duration.ofSeconds(warmUpSeconds);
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
}
