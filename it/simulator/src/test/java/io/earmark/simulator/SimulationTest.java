package io.earmark.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SimulationTest {
  private static final Simulation PRODUCT = new Simulation(Map.of());
  private static final long OPERATIONS =
      Long.getLong(
          "simulator.operations", Boolean.getBoolean("earmark.soak") ? 10_000_000 : 80_000);

  /** A run that had none of one of these would pass for no good reason. */
  private static final List<String> MUST_OCCUR =
      List.of(
          "servers killed",
          "servers frozen",
          "servers stopped",
          "database crashes",
          "unflushed commits lost",
          "clock jumps",
          "requests lost",
          "replies lost",
          "requests that arrived late",
          "requests sent again",
          "outcomes sent again",
          "rollbacks by a reaper",
          "outcomes forced",
          "heuristic outcomes",
          "branches recovered",
          "commits",
          "commits by a mark",
          "marks of unknown fate",
          "requests in bulk",
          "quotas",
          "leases",
          "takes from a quota or lease",
          "pins",
          "returns to a savepoint",
          "writes by SQL",
          "errors OVERLOADED",
          "errors OUTCOME_UNKNOWN");

  private final Map<String, Long> counts = new ConcurrentSkipListMap<>();
  private final ConcurrentSkipListMap<Long, AssertionError> failures =
      new ConcurrentSkipListMap<>();

  @Test
  @Tag("soak")
  void noSeedBreaksAGuarantee() {
    Long only = Long.getLong("simulator.seed");
    if (only != null) {
      run(only);
    } else {
      AtomicLong next = new AtomicLong(Long.getLong("simulator.first", 1));
      Runnable runner =
          () -> {
            while (failures.isEmpty() && counts.getOrDefault(Report.OPERATIONS, 0L) < OPERATIONS) {
              run(next.getAndIncrement());
            }
          };
      Stream.generate(() -> CompletableFuture.runAsync(runner, work -> new Thread(work).start()))
          .limit(Runtime.getRuntime().availableProcessors())
          .toList()
          .forEach(CompletableFuture::join);
    }
    counts.forEach((what, count) -> System.out.printf("%,12d %s%n", count, what));
    if (!failures.isEmpty()) {
      throw new AssertionError(
          PRODUCT.explain(failures.firstKey()), failures.firstEntry().getValue());
    }
    if (only == null) {
      assertThat(MUST_OCCUR).allSatisfy(what -> assertThat(counts.get(what)).as(what).isPositive());
    }
  }

  private void run(long seed) {
    Report report = PRODUCT.run(seed);
    counts.merge("seeds", 1L, Long::sum);
    report.counts().forEach((what, count) -> counts.merge(what, count, Long::sum));
    if (report.failure() != null) {
      failures.put(seed, report.failure());
    }
  }

  @Test
  void aSeedTakesTheSameCourseEachTime() {
    Set<Long> digests = new HashSet<>();
    for (long seed = 1; seed <= 2; seed++) {
      Report first = PRODUCT.run(seed);
      Report again = PRODUCT.run(Run.of(seed).traced());
      assertThat(again.digest()).isEqualTo(first.digest());
      assertThat(again.counts()).isEqualTo(first.counts());
      digests.add(first.digest());
    }
    assertThat(digests).hasSize(2);
  }

  /** There, identity hashes and the order of immutable collections are other ones. */
  @Test
  void aSeedTakesTheSameCourseInAnotherJvm() throws Exception {
    Process other =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Simulation.class.getName(),
                "5")
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      long here = PRODUCT.run(5).digest();
      assertThat(other.waitFor(2, TimeUnit.MINUTES)).isTrue();
      assertThat(other.inputReader().readLine()).isEqualTo(Long.toString(here));
    } finally {
      other.destroyForcibly();
    }
  }

  @Test
  void theAuditorUsesNothingOfTheProduct() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/java/io/earmark/simulator/audit"))) {
      assertThat(files.toList())
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(Files.readString(file))
                      .doesNotContainPattern("io\\.earmark\\.(?!simulator\\.audit\\b)"));
    }
  }
}
