package io.earmark.bench;

import java.time.Duration;
import java.util.List;
import org.HdrHistogram.Histogram;

/** One contender's figures, over all the orders that ended within its measured windows. */
record Score(String contender, double perSecond, double p50Ms, double p99Ms) implements Row {

  @Override
  public List<Figure> figures() {
    return List.of(
        new Figure("perSecond", "per second", 1, perSecond),
        new Figure("p50Ms", "p50 ms", 2, p50Ms),
        new Figure("p99Ms", "p99 ms", 2, p99Ms));
  }

  static Score of(String contender, List<Tally> tallies, Duration window) {
    if (tallies.stream().allMatch(tally -> tally.measured() + tally.unserved() == 0)) {
      throw new RunFailed(
          contender + " ended no order within the window. Raise --seconds or lower --work-ms.");
    }
    Histogram micros = new Histogram(Tally.DIGITS);
    tallies.forEach(tally -> tally.addLatenciesTo(micros));
    return new Score(
        contender,
        micros.getTotalCount() * 1e9 / window.multipliedBy(tallies.size()).toNanos(),
        micros.getValueAtPercentile(50) / 1000.0,
        micros.getValueAtPercentile(99) / 1000.0);
  }
}
