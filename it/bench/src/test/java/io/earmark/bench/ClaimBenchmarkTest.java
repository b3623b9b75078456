package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.testkit.Postgres;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import picocli.CommandLine;

/** Runs each benchmark small. How fast anything is does not matter here. */
class ClaimBenchmarkTest {

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Test
  void openQuotasReportsItsHeapItsAuditAndACostAgainstNone() {
    int status =
        command()
            .execute(
                "open-quotas --quotas 50 --seconds 1 --warm-up-seconds 0 --format csv".split(" "));

    assertThat(status).as(err.toString()).isZero();
    assertThat(err.toString())
        .containsPattern("a heap of 2[45]\\d MB")
        .containsSubsequence("Granted 50 quotas", "The books balance");
    assertThat(out.toString())
        .matches(
            "contender,seconds,perSecond,p50Ms,p99Ms,worstMs,cost\\R"
                + "none(,[\\d.]+){5},1.00\\Rquotas(,[\\d.]+){6}\\R");
  }

  @Test
  void massExpiryMeasuresUntilTheLastQuotaIsGone() throws Exception {
    assertThat(
            measure(
                "mass-expiry --quotas 50 --seconds 2 --warm-up-seconds 0 --expire-after-seconds 5"))
        .containsExactly("others-before", "others-during", "hot-before", "hot-during");
    assertThat(err.toString()).contains("The last quota was cleared away");
  }

  @Test
  void fieldSalesBalancesItsBooksWithAForecastAndWithNone() {
    int status =
        command()
            .execute(
                "field-sales --stock 20 --devices 2 --usage 100 --runs 1 --format csv".split(" "));

    assertThat(status).as(err.toString()).isZero();
    assertThat(out.toString())
        .containsPattern("\\Rforecast,100,[1-9][\\d.,]+\\Rno-forecast,100,[1-9]");
  }

  @Test
  void guardedUpdateMeasuresEverySide() throws Exception {
    assertThat(
            measure("guarded-update --reservations 20 --slots 5 --seconds 1 --warm-up-seconds 0"))
        .containsExactly("unguarded", "governed", "none", "value-changes", "slots", "range-slots");
  }

  @Test
  @Tag("soak")
  @EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
  void overloadBalancesItsBooksAfterBothOutages() throws Exception {
    assertThat(measure("overload --seconds 1 --warm-up-seconds 1"))
        .containsExactly("overload", "refusing", "silent", "back");
  }

  @Test
  void anAuditFailsUnlessTheQuotasThatItExpectsAreOpen() throws Exception {
    try (Narayana narayana = Narayana.start();
        Stockroom room = new Stockroom(Postgres.shared(), narayana, 1)) {
      room.grantQuotas(2, () -> Duration.ofHours(1));
      assertThatThrownBy(() -> room.audit(3))
          .hasMessage("The books do not balance: 2 quotas in force instead of 3.");
    }
  }

  /** On the server that the tests share, which saves starting one. */
  private List<String> measure(String arguments) throws Exception {
    ClaimBenchmark benchmark =
        command()
            .parseArgs(arguments.split(" "))
            .subcommand()
            .commandSpec()
            .commandLine()
            .getCommand();
    try (Narayana narayana = Narayana.start()) {
      return benchmark.measure(Postgres.shared(), narayana).stream().map(Row::contender).toList();
    }
  }

  private CommandLine command() {
    return Bench.commandLine().setOut(new PrintWriter(out)).setErr(new PrintWriter(err));
  }
}
