package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExpiryTest {

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 10);
  }

  @Test
  void theHoldsOfADeadServerAreFreeByTheirTimeOutWithNobodysHelp() {
    shop.engine.begin(null, Duration.ofSeconds(3)).submit(take("A", 10)).orThrow();
    shop.engine.close();
    assertThatThrownBy(() -> shop.db.execute("update product set stock = 0"))
        .hasMessageContaining("held 10");

    await()
        .ignoreExceptions()
        .until(() -> shop.db.number("update product set stock = 0 returning stock") == 0);
  }

  @Test
  void aDeadlineCountsWhenItPasses() {
    Branch late = shop.holding("A", 10);
    shop.lapse(late);

    assertThat(shop.numbers("A").available()).isEqualTo("10");
    assertThat(shop.engine.submit(take("A", 10))).isInstanceOf(Outcome.Granted.class);
    assertFails(() -> late.submit(add("A", 1)), ErrorCode.TRANSACTION_ENDED);
    assertThat(late.end(Verb.COMMIT_ONE_PHASE, null)).isIn(Verdict.TIMED_OUT, Verdict.LOST);
    assertThat(shop.stored("A")).isZero();
  }

  @Test
  void aPreparedBranchHasNoDeadline() {
    Branch prepared = shop.holding("A", 10);
    assertThat(prepared.end(Verb.PREPARE, "1:aa:")).isEqualTo(Verdict.DONE);
    shop.lapse(prepared);

    assertThat(shop.engine.submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);
    assertThatThrownBy(() -> shop.db.execute("update product set stock = 0"))
        .hasMessageContaining("held 10");
    assertThat(prepared.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);
    shop.awaitStored("A", 0);
  }

  @Test
  void aTakeGetsTheUnitsOfMoreExpiredBranchesThanOneBatchClears() {
    shop.db.execute(
        """
        update product set stock = 3500;
        update earmark.item set held = 3500;
        with dead as (
          insert into earmark.owner (id, state, steps, noted, heuristic, deadline, due)
          select gen_random_uuid(), 'active', 1, false, false, now(), now() from generate_series(1, 3500)
          returning id)
        insert into earmark.claim select id, 1, 'A', -1, 1, 0, null, now() from dead""");

    assertThat(shop.engine.submit(take("A", 3500))).isInstanceOf(Outcome.Granted.class);

    await().until(() -> shop.db.number("select count(*) from earmark.owner") == 0);
  }
}
