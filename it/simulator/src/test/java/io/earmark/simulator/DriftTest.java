package io.earmark.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.simulator.twin.Twins;
import io.earmark.simulator.weave.Edit;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The simulator's own workload, with each answer of its store checked against PostgreSQL's. */
class DriftTest {
  private static final boolean SOAK = Boolean.getBoolean("earmark.soak");

  @Test
  void aDriftIsNoticed() throws IOException {
    Edit drift =
        new Edit("Saving", "changes.droppedOwners.forEach(id -> tables.owners.put(id, null));", "");

    Report report =
        new Simulation(drift.compile()).run(new Run(1, 400, false, Twins.fresh().dataSource()));

    assertThat(report.failure()).hasMessageStartingWith("The stores differ");
  }

  @Test
  @Tag("soak")
  void bothStoresGiveTheSameAnswers() {
    Simulation product = new Simulation(Map.of());
    Map<String, Long> counts = new TreeMap<>();
    long first = Long.getLong("simulator.first", 1);
    for (long seed = first; seed < first + Long.getLong("simulator.twins", SOAK ? 20 : 2); seed++) {
      Report report = product.run(new Run(seed, 400, true, Twins.fresh().dataSource()));
      if (report.failure() != null) {
        throw new AssertionError(
            "Seed " + seed + ":\n" + String.join("\n", report.trace()), report.failure());
      }
      report.counts().forEach((what, count) -> counts.merge(what, count, Long::sum));
    }
    counts.keySet().removeIf(what -> !what.startsWith("compared: "));
    counts.forEach((what, count) -> System.out.printf("%,12d %s%n", count, what));
    assertThat(
            List.of(
                "load",
                "save",
                "read",
                "due",
                "purge",
                "createItems",
                "inDoubt",
                "promise",
                "add",
                "commit"))
        .allSatisfy(call -> assertThat(counts).containsKey("compared: " + call));
  }
}
