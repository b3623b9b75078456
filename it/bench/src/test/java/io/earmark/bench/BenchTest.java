package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BenchTest {

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Test
  void theChosenRunThereAndBackAndOnlyTheirScoresAreOnStandardOutput() {
    int status =
        run(
            "hot-row --clients 2 --work-ms 0 --seconds 1 --warm-up-seconds 0 --rehearsal-seconds 1"
                + " --only no-contention-xa,row-lock,row-lock --format json");

    assertThat(status).as(err.toString()).isZero();
    assertThat(out.toString().replaceAll("\\d+\\.\\d+|\\d{3,}", "N"))
        .isEqualToIgnoringWhitespace(
            """
            [{"contender": "no-contention-xa", "clients": 2, "items": 1, "pool": 2, "perSecond": N, "p50Ms": N, "p99Ms": N,
              "roundTrips": N, "flushes": N, "walBytes": N},
             {"contender": "row-lock", "clients": 2, "items": 1, "pool": 2, "perSecond": N, "p50Ms": N, "p99Ms": N,
              "roundTrips": N, "flushes": N, "walBytes": N}]
            """);
    assertThat(err.toString().replaceAll("\\d+\\.\\d+", "N"))
        .containsSubsequence(
            "fsync on, synchronous_commit on",
            "no-contention-xa: rehearsing",
            "row-lock: rehearsing",
            "no-contention-xa: N a second",
            "row-lock: N a second",
            "row-lock: N a second",
            "no-contention-xa: N a second");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                           | Missing required subcommand
          hot-rwo                      | hot-row
          hot-row --client 3           | --clients
          hot-row --clients 0          | --clients must be from 1 to 1024, not 0.
          hot-row --clients 4,1025     | --clients must be from 1 to 1024, not 1025.
          hot-row --pools 257          | --pools must be from 1 to 256, not 257.
          hot-row --items 2 --only skip-locked | and no other
          hot-row --charts nowhere     | --charts needs a directory that exists.
          retail --orders nowhere.csv  | nowhere.csv: no such file.
          endurance --periods 0        | --periods must be from 1 to 1000, not 0.
          hot-row --clients many       | is not an int
          hot-row --work-ms -1         | --work-ms must be from 0 to 1000, not -1.
          hot-row --work-ms 1001       | --work-ms must be from 0 to 1000, not 1001.
          hot-row --seconds 0          | --seconds must be from 1 to 3600, not 0.
          hot-row --warm-up-seconds -1 | --warm-up-seconds must be from 0 to 3600, not -1.
          hot-row --rehearsal-seconds 3601 | --rehearsal-seconds must be from 0 to 3600
          hot-row --only rowlock       | row-lock, row-lock-xa
          hot-row --only ,             | --only needs at least one of
          hot-row --format xml         | table, json, csv
          open-quotas --quotas 0       | --quotas must be from 1 to 1000000, not 0.
          open-quotas --seconds 0      | --seconds must be from 1 to 3600, not 0.
          mass-expiry --expire-after-seconds 7 | --expire-after-seconds must be from 8 to
          guarded-update --slots 10001 | --slots must be from 1 to 10000, not 10001.
          withdrawals --clients 0      | --clients must be from 1 to 256, not 0.
          withdrawals --max-think-ms 999 | --max-think-ms must be from 1000 to 10000, not 999.
          multiversion --clients 5,126 | --clients must be from 1 to 125, not 126.
          multiversion --write-probability 0,1.5 | --write-probability must be from 0 to 1, not 1.5.
          multiversion --time-scale NaN | --time-scale must be from 0 to 10, not NaN.
          multiversion --only ,        | each need a value
          multiversion --only two      | earmark-two, locking
          in-doubt --in-doubt 8,33     | --in-doubt must be from 0 to 32, not 33.
          in-doubt --rows 0            | --rows must be from 1 to 1000, not 0.
          in-doubt-sums --in-doubt ,   | --in-doubt needs at least one number.
          """)
  void wrongUsageIsExplainedAndExitsWithTwo(String arguments, String explanation) {
    assertThat(run(arguments)).isEqualTo(2);
    assertThat(err.toString()).contains(explanation);
    assertThat(out.toString()).isEmpty();
  }

  @Test
  void anEchoedArgumentCannotControlTheTerminal() {
    assertThat(run("hot-row --only \u001b[2J")).isEqualTo(2);
    assertThat(err.toString()).contains("?[2J");
  }

  private int run(String arguments) {
    return Bench.commandLine()
        .setOut(new PrintWriter(out))
        .setErr(new PrintWriter(err))
        .execute(arguments.isEmpty() ? new String[0] : arguments.split(" "));
  }
}
