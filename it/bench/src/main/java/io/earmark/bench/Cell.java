package io.earmark.bench;

import io.earmark.bench.Row.Figure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** One point of a sweep, at which the protocols are compared. */
record Cell(int clients, double writeProbability, Duration window) {

  /** A line for each. The ratio is to the best two-phase locking among them, if there is any. */
  List<Row> report(Map<Protocol, Meter.Reading> readings) {
    OptionalLong locking =
        readings.entrySet().stream()
            .filter(one -> one.getKey().isLocking())
            .mapToLong(one -> one.getValue().commits())
            .max();
    return readings.entrySet().stream()
        .map(one -> line(one.getKey(), one.getValue(), locking))
        .toList();
  }

  private Row line(Protocol protocol, Meter.Reading reading, OptionalLong locking) {
    long commits = reading.commits();
    List<Figure> figures =
        new ArrayList<>(
            List.of(
                new Figure("clients", "clients", 0, clients),
                new Figure("writeProbability", "write prob", 2, writeProbability),
                new Figure("commits", "commits", 0, commits),
                new Figure("perSecond", "per second", 2, commits * 1e9 / window.toNanos()),
                new Figure("abortsPerCommit", "aborts", 2, per(reading.aborts(), commits)),
                new Figure(
                    "waitMsPerCommit", "wait ms", 0, per(reading.waitedNanos(), commits) / 1e6)));
    locking.ifPresent(
        best -> figures.add(new Figure("timesLocking", "x locking", 2, per(commits, best))));
    return new Row.Line(protocol.toString(), figures);
  }

  /** A protocol may thrash and commit nothing, which must not cost the rest of a sweep. */
  private static double per(long amount, long commits) {
    return (double) amount / Math.max(1, commits);
  }
}
