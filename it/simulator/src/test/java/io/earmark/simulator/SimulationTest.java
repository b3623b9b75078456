package io.earmark.simulator;

import java.util.List;
import org.junit.jupiter.api.Test;
import java.util.ArrayList;
import java.util.TreeMap;
import java.util.Map;

import java.util.stream.LongStream;

class SimulationTest {
  private static final Simulation PRODUCT = new Simulation(Map.of());

  @Test
  void explore() {
    long from = Long.getLong("from", 1);
    Map<String, Long> counts = new TreeMap<>();
    Map<String, List<Long>> kinds = new TreeMap<>();
    for (long seed = from; seed < from + Long.getLong("n", 10); seed++) {
      Report report = PRODUCT.run(seed);
      report.counts().forEach((k, v) -> counts.merge(k, v, Long::sum));
      if (report.failure() != null) {
        String m = report.failure().getMessage();
        String kind = m.replaceAll("[0-9a-f-]*[0-9][0-9a-f-]*", "#");
        kind = kind.substring(0, Math.min(110, kind.length()));
        kinds.computeIfAbsent(kind, k -> new ArrayList<>()).add(seed);
        if (Boolean.getBoolean("v")) { System.out.println(PRODUCT.explain(seed)); report.failure().printStackTrace(System.out); }
      }
    }
    System.out.println(counts);
    kinds.forEach((k, v) -> System.out.println(k + " " + v));
  }
}
