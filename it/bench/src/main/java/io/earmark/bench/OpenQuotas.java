package io.earmark.bench;

import io.earmark.testkit.Postgres;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** A take beside many open quotas on its item, against a take beside none. */
@Command(
    name = "open-quotas",
    headerHeading = "Example: earmark-bench open-quotas --quotas 100000%n%n",
    header = "A take beside many open quotas on its item, against one beside none.",
    description = {
      "One client takes a unit and commits, by turns in a database with the quotas and in one"
          + " without. The cost is the mean time of a take over that beside none.",
      ""
    })
final class OpenQuotas extends ClaimBenchmark {

  static final int MAX_QUOTAS = 1_000_000;

  @Option(
      names = "--quotas",
      paramLabel = "N",
      description = "Open quotas, 1 to " + MAX_QUOTAS + ". Default: ${DEFAULT-VALUE}.")
  int quotas = 100_000;

  @Override
  String subject() {
    return within("--quotas", quotas, 1, MAX_QUOTAS) + " quotas";
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana narayana) throws Exception {
    try (Stockroom empty = new Stockroom(postgres, narayana, 1);
        Stockroom crowded = new Stockroom(postgres, narayana, 1)) {
      long began = System.nanoTime();
      crowded.grantQuotas(quotas, () -> THROUGHOUT);
      granted(quotas, "quotas", began);
      checkpoint(postgres);

      Turns turns = new Turns();
      turns.add("none", empty.take(Shop.HOT_PRODUCT));
      turns.add("quotas", crowded.take(Shop.HOT_PRODUCT));
      List<Row> rows = turns.compare("none", warmUp(), window());
      empty.audit(0);
      crowded.audit(quotas);
      return rows;
    }
  }
}
