package io.earmark.bench;

import io.earmark.bench.Row.Figure;
import io.earmark.testkit.Postgres;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Throughput on rows that transactions in doubt have changed, beside blocking two-phase commit. */
@Command(
    name = "in-doubt",
    headerHeading = "Example: earmark-bench in-doubt --in-doubt 8,16 --rows 1%n%n",
    header = "Clients sell from hot rows that transactions in doubt have also changed.",
    description = {
      "Each order adds 1 to "
          + Standoff.MAX_QUANTITY
          + " to one row, under a CHECK and a limit on the rows' sum, and commits in two phases."
          + " Those in doubt do the same, a row after another, and wait for a partner's vote. Now"
          + " and then the oldest is decided, either way, and replaced. The run fails unless the"
          + " table ends equal to the acknowledged commits.",
      "",
      "  earmark   a bi-state table with the sum declared",
      "  blocking  plain XA with a short lock_timeout; each row has a share of the sum",
      "",
      "Earmark is measured twice, there and back, and its rival in between. 'held' is how many were"
          + " in doubt on average: a locked row has room for only one. The p99 is of commits, and 0"
          + " if there were none. 'x none' is against the same contender with none in doubt, which"
          + " is always run.",
      ""
    })
final class InDoubt extends ClaimBenchmark {

  private static final int MAX_CLIENTS = 128;
  private static final int MAX_ROWS = 1000;
  private static final int MAX_MS = 10_000;

  @Option(
      names = "--in-doubt",
      split = ",",
      paramLabel = "N",
      description = "Transactions, each 0 to " + Limbo.MAX_IN_DOUBT + ". Default: 0,1,2,4,8,16,32.")
  List<Integer> inDoubt = List.of(0, 1, 2, 4, 8, 16, 32);

  @Option(
      names = "--rows",
      paramLabel = "N",
      description = "Hot rows, 1 to " + MAX_ROWS + ". Default: ${DEFAULT-VALUE}.")
  int rows = 8;

  @Option(
      names = "--clients",
      paramLabel = "N",
      description = "Clients, 1 to " + MAX_CLIENTS + ". Default: ${DEFAULT-VALUE}.")
  int clients = 4;

  @Option(
      names = "--decide-every-ms",
      paramLabel = "N",
      description = "Between replacements, 1 to " + MAX_MS + ". Default: ${DEFAULT-VALUE}.")
  int decideEveryMs = 250;

  @Option(
      names = "--lock-timeout-ms",
      paramLabel = "N",
      description = "The rival's patience, 1 to " + MAX_MS + ". Default: ${DEFAULT-VALUE}.")
  int lockTimeoutMs = 5;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Chooses the rows, quantities and decisions. Default: ${DEFAULT-VALUE}.")
  long seed = 1;

  /** One contender with so many in doubt, and what has been measured of it. */
  private record Level(
      boolean earmark, int inDoubt, List<Tally> tallies, DoubleSummaryStatistics held) {

    Level(boolean earmark, int inDoubt) {
      this(earmark, inDoubt, new ArrayList<>(), new DoubleSummaryStatistics());
    }

    String name() {
      return earmark ? "earmark" : "blocking";
    }
  }

  InDoubt() {
    seconds = 2;
    warmUpSeconds = 1;
  }

  @Override
  String subject() {
    inDoubt =
        counts(
            "--in-doubt",
            Stream.concat(Stream.of(0), inDoubt.stream()).toList(),
            Limbo.MAX_IN_DOUBT);
    within("--rows", rows, 1, MAX_ROWS);
    within("--clients", clients, 1, MAX_CLIENTS);
    within("--decide-every-ms", decideEveryMs, 1, MAX_MS);
    within("--lock-timeout-ms", lockTimeoutMs, 1, MAX_MS);
    return "%s clients on %s rows, a decision every %s ms, lock_timeout %s ms"
        .formatted(clients, rows, decideEveryMs, lockTimeoutMs);
  }

  @Override
  List<Row> measure(Postgres postgres, Narayana unused) {
    List<Level> ours = inDoubt.stream().map(count -> new Level(true, count)).toList();
    List<Level> theirs = inDoubt.stream().map(count -> new Level(false, count)).toList();
    if (warmUpSeconds > 0) {
      // Otherwise compiling would slow the first level, against which the others are set.
      progress("Rehearsing.");
      run(postgres, new Level(false, 0));
      run(postgres, new Level(true, Math.min(rows, Limbo.MAX_IN_DOUBT)));
    }
    ours.forEach(level -> run(postgres, level));
    theirs.forEach(level -> run(postgres, level));
    for (int i = ours.size() - 1; i >= 0; i--) {
      run(postgres, ours.get(i));
    }
    return Stream.of(ours, theirs)
        .flatMap(levels -> levels.stream().map(level -> line(level, levels.get(0))))
        .toList();
  }

  private void run(Postgres postgres, Level level) {
    Allotments books = new Allotments(rows);
    Standoff.Plan plan =
        new Standoff.Plan(level.inDoubt(), rows, Duration.ofMillis(decideEveryMs), seed);
    Contender.Starter starter =
        floor -> {
          Container container = new Container(floor, true);
          Allotments.Desk desk =
              level.earmark()
                  ? books.onEarmark(floor, container)
                  : Allotments.blocking(floor, container, lockTimeoutMs);
          return new Standoff(books, container, desk, plan, level.held()).start();
        };
    // No rival's transaction ever waits for a connection.
    int pool = level.earmark() ? 0 : clients + level.inDoubt();
    Tally tally =
        new Trial(postgres, books, new Workload(clients, Duration.ZERO, false, rows))
            .run(new Contender.Named(level.name(), starter, false), pool, warmUp(), window())
            .tally();
    level.tallies().add(tally);
    progress(
        "%s, %s in doubt: %s commits, %s refused"
            .formatted(level.name(), level.inDoubt(), tally.measured(), tally.unserved()));
  }

  private Row line(Level level, Level none) {
    Score score = Score.of(level.name(), level.tallies(), window());
    double base = Score.of(none.name(), none.tallies(), window()).perSecond();
    if (base == 0) {
      throw new RunFailed(none.name() + " committed nothing with none in doubt.");
    }
    long refused = level.tallies().stream().mapToLong(Tally::unserved).sum();
    long served = level.tallies().stream().mapToLong(Tally::measured).sum();
    return new Row.Line(
        level.name(),
        List.of(
            new Figure("inDoubt", "in doubt", 0, level.inDoubt()),
            new Figure("held", "held", 1, level.held().getAverage()),
            new Figure("perSecond", "per second", 1, score.perSecond()),
            new Figure("p99Ms", "p99 ms", 2, score.p99Ms()),
            new Figure("refusedPercent", "refused %", 1, 100.0 * refused / (refused + served)),
            new Figure("timesNone", "x none", 2, score.perSecond() / base)));
  }
}
