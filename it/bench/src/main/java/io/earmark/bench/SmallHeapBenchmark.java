package io.earmark.bench;

import io.earmark.testkit.Postgres;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What many benchmarks share: a small heap, the server and the report. */
@Command(sortOptions = false, sortSynopsis = false, usageHelpWidth = 100)
abstract class SmallHeapBenchmark implements Callable<Integer> {

  static final int HEAP_MB = 256;
  @Spec CommandSpec spec;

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

  void progress(String line) {
    spec.commandLine().getErr().println(line);
  }

  /** A list of counts from 0, checked and in order. */
  List<Integer> counts(String option, List<Integer> values, int most) {
    if (values.isEmpty()) {
      throw new ParameterException(spec.commandLine(), option + " needs at least one number.");
    }
    values.forEach(value -> within(option, value, 0, most));
    return List.copyOf(new TreeSet<>(values));
  }

  int within(String option, int value, int least, int most) {
    return Bench.within(spec, option, value, least, most);
  }
}
