package io.earmark.bench;

import static java.util.Objects.requireNonNull;

import io.earmark.bench.Row.Figure;
import io.earmark.bench.SumTables.Answer;
import io.earmark.bench.SumTables.Probe;
import io.earmark.testkit.Postgres;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The time and the needless refusals of each way to check a sum. */
@Command(
    name = "in-doubt-sums",
    headerHeading = "Example: earmark-bench in-doubt-sums --in-doubt 8,11 --room 200%n%n",
    header = "Statements come close to the limit of a sum, while transactions are in doubt.",
    description = {
      "Those in doubt insert, update and delete random amounts of up to "
          + Outlook.MAX_AMOUNT
          + ". Each probe is one more such statement, lifted so that its worst outcome lies between"
          + " --room under the limit and a quarter of that over it. An oracle finds that outcome by"
          + " replaying them all. The run fails if a check lets a violation through.",
      "",
      "  unchecked      the same statement on a table with no sum",
      "  bounded, optimized, exact, auto   Earmark's checks",
      "  every-outcome  the paper's exact check, in memory, on the first probe of each scene",
      "",
      "Needless refusals are a share of the probes that fit. Times are medians: 'ms' is the whole"
          + " statement, and 'check ms' what it takes beyond the unchecked one.",
      ""
    })
final class InDoubtSums extends SmallHeapBenchmark {

  private static final String EVERY_OUTCOME = "every-outcome";
  private static final int MAX_COUNT = 1000;
  private static final int MAX_ROOM = 100_000;

  @Option(
      names = "--in-doubt",
      split = ",",
      paramLabel = "N",
      description =
          "Transactions, each 0 to " + Limbo.MAX_IN_DOUBT + ". Default: 0,1,2,4,8,11,16,24,32.")
  List<Integer> inDoubt = List.of(0, 1, 2, 4, 8, 11, 16, 24, 32);

  @Option(
      names = "--scenes",
      paramLabel = "N",
      description =
          "Sets of transactions for each number, 1 to "
              + MAX_COUNT
              + ". Default: ${DEFAULT-VALUE}.")
  int scenes = 3;

  @Option(
      names = "--probes",
      paramLabel = "N",
      description = "Statements in each scene, 1 to " + MAX_COUNT + ". Default: ${DEFAULT-VALUE}.")
  int probes = 20;

  @Option(
      names = "--room",
      paramLabel = "N",
      description =
          "The most that a probe leaves under the limit, 0 to "
              + MAX_ROOM
              + ". Default: ${DEFAULT-VALUE}.")
  int room = 400;

  @Option(
      names = "--every-outcome-up-to",
      paramLabel = "N",
      description =
          "The most in doubt for the paper's check, 0 to "
              + Limbo.MAX_IN_DOUBT
              + ". Default: ${DEFAULT-VALUE}.")
  int everyOutcomeUpTo = 24;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Chooses the statements and decisions. Default: ${DEFAULT-VALUE}.")
  long seed = 1;

  /** One method's answer to a probe, and the time of the same probe with no check. */
  private record Finding(boolean fits, Answer answer, long uncheckedNanos) {}

  @Override
  String subject() {
    inDoubt = counts("--in-doubt", inDoubt, Limbo.MAX_IN_DOUBT);
    within("--scenes", scenes, 1, MAX_COUNT);
    within("--probes", probes, 1, MAX_COUNT);
    within("--room", room, 0, MAX_ROOM);
    within("--every-outcome-up-to", everyOutcomeUpTo, 0, Limbo.MAX_IN_DOUBT);
    return "%s scenes of %s probes, within %s of the limit".formatted(scenes, probes, room);
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana narayana) throws Exception {
    List<Row> lines = new ArrayList<>();
    try (SumTables tables = new SumTables(postgres, narayana)) {
      // A rehearsal, to load and compile the code.
      play(tables, inDoubt.get(inDoubt.size() / 2), new SplittableRandom(seed), new HashMap<>());
      for (int count : inDoubt) {
        progress(count + " in doubt");
        SplittableRandom random = new SplittableRandom(seed + count);
        Map<String, List<Finding>> findings = new LinkedHashMap<>();
        for (int scene = 0; scene < scenes; scene++) {
          play(tables, count, random, findings);
        }
        findings.forEach((method, found) -> lines.add(line(method, count, found)));
      }
      tables.verify();
    }
    return lines;
  }

  private void play(
      SumTables tables, int count, SplittableRandom random, Map<String, List<Finding>> findings)
      throws Exception {
    Outlook outlook = new Outlook(count, random);
    List<Probe> planned = new ArrayList<>();
    List<Integer> worst = new ArrayList<>();
    for (int number = 0; number < probes; number++) {
      Outlook.Edit edit = outlook.next();
      worst.add(SumTables.LIMIT + random.nextInt(-room, room / 4 + 2));
      planned.add(new Probe(number, edit, worst.get(number) - outlook.highestAfter(edit)));
    }
    tables.stage(outlook, planned);
    List<String> turns = new ArrayList<>(SumTables.METHODS);
    for (Probe probe : planned) {
      boolean fits = worst.get(probe.number()) <= SumTables.LIMIT;
      Map<String, Answer> answers = new HashMap<>();
      for (String method : turns) {
        answers.put(method, tables.ask(method, probe));
      }
      Collections.rotate(turns, 1);
      long unchecked = requireNonNull(answers.get(SumTables.UNCHECKED)).nanos();
      for (String method : SumTables.METHODS) {
        note(findings, method, new Finding(fits, requireNonNull(answers.get(method)), unchecked));
      }
    }
    tables.decide(outlook, random);
    if (count <= everyOutcomeUpTo) {
      Answer answer = tryEveryOutcome(outlook, planned.get(0), worst.get(0));
      note(findings, EVERY_OUTCOME, new Finding(worst.get(0) <= SumTables.LIMIT, answer, 0));
    }
  }

  private static Answer tryEveryOutcome(Outlook outlook, Probe probe, int expected) {
    long began = System.nanoTime();
    int highest = outlook.highestOfEveryOutcomeAfter(probe.edit()) + probe.lift();
    long nanos = System.nanoTime() - began;
    if (highest != expected) {
      throw new RunFailed(
          "The oracle has " + expected + " for a worst outcome of " + highest + ".");
    }
    return new Answer(highest <= SumTables.LIMIT, nanos);
  }

  private static void note(Map<String, List<Finding>> findings, String method, Finding finding) {
    if (finding.answer().accepted() && !finding.fits() && !method.equals(SumTables.UNCHECKED)) {
      throw new RunFailed("The " + method + " check let a violation through.");
    }
    findings.computeIfAbsent(method, first -> new ArrayList<>()).add(finding);
  }

  private static Row line(String method, int count, List<Finding> found) {
    long fit = found.stream().filter(Finding::fits).count();
    long needless = found.stream().filter(one -> one.fits() && !one.answer().accepted()).count();
    return new Row.Line(
        method,
        List.of(
            new Figure("inDoubt", "in doubt", 0, count),
            new Figure("probes", "probes", 0, found.size()),
            new Figure("fit", "fit", 0, (double) fit),
            new Figure("needlessPercent", "needless %", 1, 100.0 * needless / Math.max(1, fit)),
            new Figure("ms", "ms", 3, medianMs(found, one -> one.answer().nanos())),
            new Figure(
                "checkMs",
                "check ms",
                3,
                medianMs(found, one -> one.answer().nanos() - one.uncheckedNanos()))));
  }

  private static double medianMs(List<Finding> found, ToLongFunction<Finding> nanos) {
    return found.stream().mapToLong(nanos).sorted().toArray()[found.size() / 2] / 1e6;
  }
}
