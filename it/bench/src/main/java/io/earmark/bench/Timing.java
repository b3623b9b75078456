package io.earmark.bench;

import io.earmark.bench.Row.Figure;
import java.util.List;
import org.HdrHistogram.Histogram;

/** The latencies of one side of a comparison, and the time in which they were gathered. */
final class Timing {

  private final String name;
  private final Histogram nanos = new Histogram(Tally.DIGITS);
  private long elapsed;

  Timing(String name) {
    this.name = name;
  }

  synchronized void add(long latencyNanos) {
    nanos.recordValue(latencyNanos);
  }

  synchronized void lasted(long moreNanos) {
    elapsed += moreNanos;
  }

  /** Its line of the report. The cost is the base's throughput over its own. */
  synchronized Row against(Timing base) {
    return new Row.Line(
        name,
        List.of(
            new Figure("seconds", "seconds", 1, elapsed / 1e9),
            new Figure("perSecond", "per second", 1, perSecond()),
            new Figure("p50Ms", "p50 ms", 3, nanos.getValueAtPercentile(50) / 1e6),
            new Figure("p99Ms", "p99 ms", 3, nanos.getValueAtPercentile(99) / 1e6),
            new Figure("worstMs", "worst ms", 3, nanos.getMaxValue() / 1e6),
            new Figure("cost", "cost", 2, base.perSecond() / perSecond())));
  }

  private synchronized double perSecond() {
    if (nanos.getTotalCount() == 0) {
      throw new RunFailed(name + " ended nothing while it was measured.");
    }
    return nanos.getTotalCount() * 1e9 / elapsed;
  }
}
