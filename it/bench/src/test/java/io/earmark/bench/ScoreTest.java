package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScoreTest {

  private static final long MS = 1_000_000;
  private static final Duration WINDOW = Duration.ofSeconds(2);

  private final Tally tally = new Tally(1000 * MS, 3000 * MS);
  private final List<Score> scores =
      List.of(new Score("a", 45, 1400.5, 2000), new Score("b", 1234.56, 0.25, 31));

  @Test
  void onlyOrdersThatEndWithinTheWindowAreMeasuredButAllAreCounted() {
    tally.add(0, 999 * MS, 1);
    for (int latency = 1; latency <= 100; latency++) {
      tally.add((1000 - latency) * MS, 1000 * MS, 1);
    }
    tally.add(2000 * MS, 3000 * MS, 1);

    Score score = Score.of("a", List.of(tally), WINDOW);

    assertThat(tally.committed()).isEqualTo(102);
    assertThat(score.perSecond()).isEqualTo(50);
    assertThat(score.p50Ms()).isCloseTo(50, withinPercentage(0.1));
    assertThat(score.p99Ms()).isCloseTo(99, withinPercentage(0.1));
  }

  @Test
  void twoMeasurementsArePooled() {
    Tally second = new Tally(0, 2000 * MS);
    tally.add(1000 * MS, 1001 * MS, 1);
    tally.add(1000 * MS, 1001 * MS, 1);
    second.add(0, 2 * MS, 1);

    assertThat(Score.of("a", List.of(tally, second), WINDOW)).isEqualTo(new Score("a", 0.75, 1, 2));
  }

  @Test
  void anEmptyWindowHasNoScore() {
    tally.add(0, 3000 * MS, 1);

    assertThatThrownBy(() -> Score.of("a", List.of(tally), WINDOW))
        .hasMessageContaining("Raise --seconds");
  }

  @Test
  void jsonIsAnArrayOfObjects() {
    assertThat(Format.JSON.render(scores))
        .isEqualTo(
            """
            [
              {"contender": "a", "perSecond": 45.0, "p50Ms": 1400.50, "p99Ms": 2000.00},
              {"contender": "b", "perSecond": 1234.6, "p50Ms": 0.25, "p99Ms": 31.00}
            ]\
            """);
  }

  @Test
  void csvHasAHeaderAndARowForEach() {
    assertThat(Format.CSV.render(scores).lines())
        .containsExactly(
            "contender,perSecond,p50Ms,p99Ms", "a,45.0,1400.50,2000.00", "b,1234.6,0.25,31.00");
  }

  @Test
  void theTableLinesUp() {
    assertThat(Format.TABLE.render(scores).lines())
        .containsExactly(
            "contender           per second     p50 ms     p99 ms",
            "a                         45.0    1400.50    2000.00",
            "b                       1234.6       0.25      31.00");
  }
}
