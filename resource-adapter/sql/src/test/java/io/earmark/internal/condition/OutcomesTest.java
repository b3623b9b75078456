package io.earmark.internal.condition;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.internal.condition.Outcomes.View;
import io.earmark.internal.condition.Participant.State;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class OutcomesTest {

  private static Outcomes oneBranch(State state, int parts) {
    List<Long> all = LongStream.rangeClosed(1, parts).boxed().toList();
    return new Outcomes(
        List.of(new Participant(new UUID(0, 1), 1, state, all, Instant.EPOCH, List.of(), false)),
        null);
  }

  @Test
  void decidedPartsTakeNoNodes() {
    Outcomes outcomes = oneBranch(State.COMMITTED, 400);
    for (int first = 1; first < 400; first++) {
      for (int second = first + 1; second <= 400; second++) {
        assertThat(outcomes.read(second + " 0 1 " + first + " 0 2", View.SETTLED))
            .isEqualTo(Diagrams.ALWAYS);
      }
    }
    assertThat(outcomes.diagrams().isCrowded()).isFalse();
  }

  @Test
  void theLatestOfManySavepointsNeedsEachEarlierOne() {
    Outcomes outcomes = oneBranch(State.ACTIVE, 1100);

    assertThat(outcomes.diagrams().size(outcomes.read("1100 0 1", View.FEARED))).isEqualTo(1100);
  }
}
