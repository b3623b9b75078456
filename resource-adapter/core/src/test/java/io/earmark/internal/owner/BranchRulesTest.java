package io.earmark.internal.owner;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Claimant;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BranchRulesTest {

  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          # state,     forced, seconds left, verb,             verdict,            next state,  still forced
          ACTIVE,      false,  1,  PREPARE,          DONE,               PREPARED,    false
          ACTIVE,      false,  0,  PREPARE,          TIMED_OUT,          ROLLED_BACK, false
          ACTIVE,      false,  1,  COMMIT_ONE_PHASE, DONE,               COMMITTED,   false
          ACTIVE,      false,  0,  COMMIT_ONE_PHASE, TIMED_OUT,          ROLLED_BACK, false
          ACTIVE,      false,  1,  COMMIT,           NOT_ALLOWED,        ACTIVE,      false
          ACTIVE,      false,  1,  FORCE_COMMIT,     NOT_ALLOWED,        ACTIVE,      false
          ACTIVE,      false,  1,  FORCE_ROLLBACK,   DONE,               ROLLED_BACK, false
          ACTIVE,      false,  1,  ABANDON,          DONE,               ROLLED_BACK, false
          PREPARED,    false,  1,  ABANDON,          NOT_ALLOWED,        PREPARED,    false
          PREPARED,    false, -9,  PREPARE,          DONE,               PREPARED,    false
          PREPARED,    false, -9,  COMMIT,           DONE,               COMMITTED,   false
          PREPARED,    false,  1,  COMMIT_ONE_PHASE, NOT_ALLOWED,        PREPARED,    false
          PREPARED,    false,  1,  ROLLBACK,         DONE,               ROLLED_BACK, false
          PREPARED,    false,  1,  FORCE_COMMIT,     DONE,               COMMITTED,   true
          PREPARED,    false,  1,  FORCE_ROLLBACK,   DONE,               ROLLED_BACK, true
          PREPARED,    false,  1,  FORGET,           NOT_ALLOWED,        PREPARED,    false
          COMMITTED,   false,  0,  COMMIT,           DONE,               COMMITTED,   false
          COMMITTED,   false,  0,  ROLLBACK,         NOT_ALLOWED,        COMMITTED,   false
          COMMITTED,   false,  0,  FORCE_ROLLBACK,   NOT_ALLOWED,        COMMITTED,   false
          COMMITTED,   true,   0,  ROLLBACK,         HEURISTIC_COMMIT,   COMMITTED,   true
          COMMITTED,   true,   0,  COMMIT,           DONE,               COMMITTED,   false
          COMMITTED,   true,   0,  FORGET,           DONE,               COMMITTED,   false
          ROLLED_BACK, true,   0,  COMMIT,           HEURISTIC_ROLLBACK, ROLLED_BACK, true
          ROLLED_BACK, true,   0,  FORCE_COMMIT,     NOT_ALLOWED,        ROLLED_BACK, true
          ROLLED_BACK, false,  1,  PREPARE,          ROLLED_BACK,        ROLLED_BACK, false
          EXPIRED,     false,  0,  COMMIT,           NOT_ALLOWED,        EXPIRED,     false
          EXPIRED,     false,  0,  ROLLBACK,         DONE,               ROLLED_BACK, false
          """)
  void eachVerbTakesEachStateWhereItShould(
      Owner.State state,
      boolean forced,
      int left,
      Verb verb,
      Verdict verdict,
      Owner.State next,
      boolean stillForced) {
    Owner owner =
        new Owner(
            new UUID(0, 1),
            state,
            "x",
            2,
            false,
            forced,
            NOW.plusSeconds(left),
            null,
            new Owner.Traits(Claimant.TRANSACTION, null, null, List.of(), null, null));

    BranchRules.Transition transition = BranchRules.apply(verb, owner, 2, "x", NOW);

    assertThat(transition.verdict()).isEqualTo(verdict);
    assertThat(transition.next().state()).isEqualTo(next);
    assertThat(transition.next().heuristic()).isEqualTo(stillForced);
  }
}
