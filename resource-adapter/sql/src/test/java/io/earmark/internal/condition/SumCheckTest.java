package io.earmark.internal.condition;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SumCheckTest {

  private final Random random = new Random(4);

  private static Diagrams over(int parts) {
    return new Diagrams(LongStream.range(0, parts).boxed().toList());
  }

  private int condition(Diagrams diagrams, int parts, int depth) {
    if (depth == 0) {
      int commits = diagrams.commits(random.nextInt(parts));
      return random.nextBoolean() ? commits : diagrams.not(commits);
    }
    int one = condition(diagrams, parts, depth - 1);
    int other = condition(diagrams, parts, random.nextInt(depth));
    return random.nextBoolean() ? diagrams.and(one, other) : diagrams.or(one, other);
  }

  private List<Term> terms(Diagrams diagrams, int parts, int count) {
    List<Term> terms = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      terms.add(
          new Term(
              condition(diagrams, parts, random.nextInt(3)),
              BigDecimal.valueOf(random.nextInt(2000) - 1000, 2)));
    }
    return terms;
  }

  @Test
  void noCheckLetsAViolationThroughAndTheExactOnesRefuseNothingElse() {
    for (int round = 0; round < 200; round++) {
      Diagrams diagrams = over(9);
      List<Term> terms = terms(diagrams, 9, 1 + random.nextInt(20));
      BigDecimal worst =
          IntStream.range(0, 1 << 9)
              .mapToObj(outcome -> BitSet.valueOf(new long[] {outcome}))
              .map(
                  outcome ->
                      terms.stream()
                          .filter(term -> diagrams.holds(term.condition(), outcome))
                          .map(Term::amount)
                          .reduce(BigDecimal.ZERO, BigDecimal::add))
              .max(BigDecimal::compareTo)
              .orElseThrow();

      for (SumCheck check : SumCheck.values()) {
        assertThat(check.passes(diagrams, terms, worst.subtract(new BigDecimal("0.01")))).isFalse();
      }
      assertThat(SumCheck.EXACT.passes(diagrams, terms, worst)).isTrue();
      assertThat(SumCheck.AUTO.passes(diagrams, terms, worst)).isTrue();
    }
  }

  @Test
  void aStoredConditionReadsBackAsItself() {
    Diagrams diagrams = over(12);
    for (int round = 0; round < 200; round++) {
      int condition = condition(diagrams, 12, 4);

      String stored = diagrams.write(condition);
      Diagrams other = over(12);
      assertThat(other.write(other.read(stored, other::commits))).isEqualTo(stored);
    }
  }

  @Test
  void aTangleOfTransactionsEndsAtTheLimitOfWork() {
    Diagrams diagrams = over(64);
    List<Term> terms = terms(diagrams, 64, 400);

    assertThatThrownBy(() -> Peak.of(diagrams, terms))
        .isInstanceOf(TooComplex.class)
        .hasMessageContaining("200000 steps");
  }
}
