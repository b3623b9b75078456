package io.earmark.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.earmark.bench.Script.Step;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ScriptTest {

  @Test
  void aSeedGivesEachClientItsOwnScriptsEveryTime() {
    assertThat(scripts(0, 1, 1))
        .isEqualTo(scripts(0, 1, 1))
        .isNotEqualTo(scripts(1, 1, 1))
        .isNotEqualTo(scripts(0, 1, 2));
  }

  @Test
  void aScriptHasTwelveToTwentyDifferentRows() {
    assertThat(scripts(0, 1, 1))
        .allSatisfy(
            script -> assertThat(script.steps()).extracting(Step::row).doesNotHaveDuplicates())
        .extracting(script -> script.steps().size())
        .containsOnly(12, 13, 14, 15, 16, 17, 18, 19, 20);
  }

  @Test
  void stepsHaveTheWriteProbabilityAndTheScaledTimes() {
    List<Step> steps = scripts(0, 2, 1).stream().flatMap(one -> one.steps().stream()).toList();

    assertThat(steps.stream().filter(Step::writes).count() / (double) steps.size())
        .isCloseTo(0.25, within(0.03));
    assertThat(steps)
        .allSatisfy(
            step -> {
              assertThat(step.reading()).isBetween(Duration.ofMillis(70), Duration.ofMillis(220));
              assertThat(step.writing()).isBetween(Duration.ofMillis(90), Duration.ofMillis(240));
            });
  }

  private static List<Script> scripts(int client, double timeScale, long seed) {
    return Stream.generate(Script.draw(2, 0.25, timeScale, seed).get(client)).limit(200).toList();
  }
}
