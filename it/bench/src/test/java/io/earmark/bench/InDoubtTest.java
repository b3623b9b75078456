package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Runs both benchmarks small. How fast anything is does not matter here. */
@Timeout(120)
class InDoubtTest {

  @Test
  void earmarkServesARowThatItsRivalHasLocked() throws Exception {
    SmallHeapBenchmark benchmark =
        parse(
            "in-doubt --in-doubt 2 --rows 1 --clients 2 --decide-every-ms 50 --seconds 1 --warm-up-seconds 0");

    assertThat(report(benchmark))
        .matches(
            """
            contender,inDoubt,held,perSecond,p99Ms,refusedPercent,timesNone
            earmark,0,0.0,N,N,0.0,1.00
            earmark,2,N,N,N,0.0,N
            blocking,0,0.0,N,N,N,1.00
            blocking,2,N,N,N,(?!0.0)N,N\
            """
                .replaceAll("N(?!one)", "\\\\d+\\\\.\\\\d+"));
  }

  @Test
  void onlyTheCheaperChecksRefuseNeedlessly() throws Exception {
    assertThat(report(parse("in-doubt-sums --in-doubt 6 --scenes 1 --probes 8 --room 20")))
        .matches(
            """
            contender,inDoubt,probes,fit,needlessPercent,ms,checkMs
            unchecked,6,8,[1-7],0.0,.+
            bounded,6,8,[1-7],[1-9].+
            optimized,6,8,[1-7],.+
            exact,6,8,[1-7],0.0,.+
            auto,6,8,[1-7],0.0,.+
            every-outcome,6,1,[01],0.0,.+\
            """);
  }

  @Test
  void theAuditFindsAnAcknowledgedSaleThatIsNotInTheTable() {
    Allotments books = new Allotments(2);
    Workload workload = new Workload(1, Duration.ZERO, false, 2);
    Database database = books.open(Postgres.shared(), workload);
    books.acknowledge(new Allotments.Sale(1, 3));

    assertThat(books.audit(database, workload, 1, false))
        .containsExactly("row 1 has sold 0 instead of 3");
  }

  private static SmallHeapBenchmark parse(String arguments) {
    return Bench.commandLine()
        .setErr(new PrintWriter(new StringWriter()))
        .parseArgs(arguments.split(" "))
        .subcommand()
        .commandSpec()
        .commandLine()
        .getCommand();
  }

  private static String report(SmallHeapBenchmark benchmark) throws Exception {
    benchmark.subject();
    try (Narayana narayana = Narayana.start()) {
      return Format.CSV.render(benchmark.measure(Postgres.shared(), narayana));
    }
  }
}
