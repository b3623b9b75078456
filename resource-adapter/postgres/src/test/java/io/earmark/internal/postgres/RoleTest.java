package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RoleTest {
  @RegisterExtension final Shop shop = new Shop();

  private Branch as(String role) {
    Branch branch = shop.begin();
    branch.assume(role, Caller.of("eve"));
    return branch;
  }

  /** Each rule is its action, and then any settings. */
  private void role(String name, String... rules) {
    shop.db.execute("insert into earmark.role values ('%s', false)".formatted(name));
    for (int n = 0; n < rules.length; n++) {
      shop.db.execute(
          """
          insert into earmark.role_rule (role, position, action) values ('%1$s', %2$d, 'fail');
          update earmark.role_rule set action = %3$s where role = '%1$s' and position = %2$d"""
              .formatted(name, n, rules[n]));
    }
  }

  @Test
  void theOwnerTakesAsFewVictimsAsWillDoAndEachLearnsWhyAndFromWhom() {
    shop.stock("A", 12);
    Branch small = shop.holding("A", 1);
    Branch large = shop.holding("A", 5);
    QuotaHandle cart = shop.quota("A", 2);
    LeaseHandle lease = shop.lease("agency", Reservation.escrow(STOCK, "A", 3));
    Branch owner = as("owner");

    owner.submit(take("A", 9)).orThrow();

    String who = "by eve in role owner, transaction " + owner.id();
    assertFails(
        () -> large.submit(take("A", 1)),
        ErrorCode.TRANSACTION_ENDED,
        "preempted " + who,
        "it needed to take 9 from product.stock[A]");
    assertFails(() -> shop.using(lease), ErrorCode.ENDED, "revoked " + who, "it needed to take 9");
    assertThat(shop.events())
        .containsExactlyInAnyOrder("preempted transaction", "revoked lease agency");
    commit(small);
    shop.engine.submit(take("A", 2).using(cart)).orThrow();
    commit(owner);
    shop.awaitStored("A", 0);
  }

  @Test
  void aVictimThatOnlyVotesLearnsTheReasonThereAndItsRequestIdIsFree() {
    shop.stock("A", 2);
    Branch victim = shop.begin();
    victim.submit(take("A", 2).withId("order")).orThrow();
    Branch owner = as("owner");
    owner.submit(take("A", 1)).orThrow();
    rollBack(owner);

    assertThat(victim.end(Verb.PREPARE, "1:a:")).isEqualTo(Verdict.ROLLED_BACK);
    assertThat(victim.reasonFor(Verdict.ROLLED_BACK)).contains("preempted by eve in role owner");
    assertThat(shop.engine.submit(take("A", 2).withId("order")))
        .isInstanceOf(Outcome.Granted.class);
  }

  @Test
  void noRoleBreaksABoundOrTouchesAPreparedBranchAndNobodySuffersInVain() {
    shop.stock("A", 10);
    shop.stock("B", 1);
    Branch prepared = shop.using(shop.quota("A", 5));
    prepared.submit(take("A", 4)).orThrow();
    prepare(prepared);
    Branch active = shop.holding("A", 5);
    Branch owner = as("owner");

    assertThat(owner.submit(take("A", 11))).isInstanceOf(Outcome.Refused.class);
    assertThat(owner.submit(take("A", 6))).isInstanceOf(Outcome.Refused.class);
    assertThat(owner.submit(Request.of(Change.take(STOCK, "A", 5), Change.take(STOCK, "B", 2))))
        .isInstanceOf(Outcome.Refused.class);

    assertThat(shop.events()).isEmpty();
    commit(active);
  }

  @Test
  void whatACheckoutHasDrawnFromItsQuotaTakesBothAsVictims() {
    shop.stock("A", 2);
    QuotaHandle cart = shop.quota("A", 2);
    shop.using(cart).submit(take("A", 2)).orThrow();
    role("clerk", "'preempt'");

    assertThat(as("clerk").submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);
    assertThat(shop.events()).isEmpty();
    as("owner").submit(take("A", 1)).orThrow();

    assertThat(shop.events())
        .containsExactlyInAnyOrder("preempted transaction", "revoked quota cart");
  }

  @Test
  void theFirstOwnerOfAnItemExcludesASecondAndNoRolePreemptsIt() {
    shop.stock("A", 10);
    shop.stock("B", 10);
    role("bully", "'preempt'");
    Branch first = as("owner");
    first.submit(take("A", 1)).orThrow();
    first.submit(add("A", 1)).orThrow();
    Branch second = as("owner");

    assertFails(
        () -> second.submit(take("A", 1)).orThrow(),
        ErrorCode.ROLE_TAKEN,
        "transaction " + first.id());
    second.submit(take("B", 10)).orThrow();
    assertThat(as("bully").submit(take("B", 1))).isInstanceOf(Outcome.Refused.class);
    shop.engine.submit(take("A", 1)).orThrow();
    CompletableFuture<Outcome> waiting =
        inBackground(() -> second.submit(take("A", 1).waitingUpTo(Duration.ofMinutes(1))));
    commit(first);

    assertThat(waiting.join()).isInstanceOf(Outcome.Granted.class);
    assertFails(() -> second.assume("bully", Caller.ANONYMOUS), ErrorCode.WRONG_TRANSACTION);
  }

  @Test
  void aRuleAppliesOnlyWhereItsEventAndConditionsHold() {
    shop.stock("A", 3);
    role(
        "staff",
        "'fail', holder = 'vip'",
        "'revoke', event = 'quota', target = 'product', older_than = '10 min'");
    shop.quotas().grant(HOUR.heldBy("vip"), Range.take(STOCK, "A", 1));
    shop.lease("agency", Reservation.escrow(STOCK, "A", 1));
    shop.quota("A", 1);
    Branch staff = as("staff");
    assertThat(staff.submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);

    shop.db.execute("update earmark.owner set started_at = now() - interval '11 min'");
    assertThat(staff.submit(take("A", 2))).isInstanceOf(Outcome.Refused.class);
    staff.submit(take("A", 1)).orThrow();

    assertThat(shop.events()).containsExactly("revoked quota cart");
  }

  @Test
  void aRoleCanWaitThenPreemptOrFailAtOnce() {
    shop.stock("A", 1);
    role("patient", "'wait', wait = '5 min'");
    role("firm", "'wait', wait = '200 ms'", "'preempt'");
    role("meek", "'fail'");
    Branch holder = shop.holding("A", 1);
    assertThat(as("meek").submit(take("A", 1).waitingUpTo(Duration.ofMinutes(10))))
        .isInstanceOf(Outcome.Refused.class);
    Branch patient = as("patient");
    CompletableFuture<Outcome> waiting = inBackground(() -> patient.submit(take("A", 1)));
    await().during(Duration.ofMillis(200)).until(() -> !waiting.isDone());
    rollBack(holder);
    assertThat(waiting.join()).isInstanceOf(Outcome.Granted.class);

    as("firm").submit(take("A", 1)).orThrow();

    assertThat(shop.events()).containsExactly("preempted transaction");
  }

  @Test
  void theOwnerPrevailsOverReservationsOfCellsAndRowsToo() {
    shop.stock("A", 5);
    shop.stock("B", 5);
    shop.lease("slot", Reservation.slot("product", "code = 'A'"));
    shop.lease("seat", Reservation.valueChange("product.name", "B").showing("held"));
    Branch owner = as("owner");

    owner.submit(take("A", 1)).orThrow();
    Leases leases = owner.leases(Caller.of("eve"));
    LeaseHandle mine = leases.grant(HOUR, Reservation.valueChange("product.name", "B"));

    assertThat(shop.events()).containsExactly("revoked lease slot", "revoked lease seat");
    assertThat(leases.reservations(mine).get(0).value()).isEqualTo("thing");
  }

  @Test
  void aRuleFindsItsVictimBehindMoreClaimsThanOneRequestMayEnd() {
    shop.stock("A", 1102);
    role("clerk", "'revoke', older_than = '5 min'");
    role("censor", "'revoke', holder = 'press'");
    shop.quotas().grant(HOUR.heldBy("old"), Range.take(STOCK, "A", 1));
    shop.db.execute("update earmark.owner set started_at = now() - interval '6 min'");
    shop.quotas().grant(HOUR.heldBy("press"), Range.take(STOCK, "A", 1));
    IntStream.range(0, 22)
        .mapToObj(
            n ->
                inBackground(
                    () -> IntStream.range(0, 50).mapToObj(m -> shop.quota("A", 1)).toList()))
        .toList()
        .forEach(CompletableFuture::join);

    as("clerk").submit(take("A", 1)).orThrow();
    as("censor").submit(take("A", 1)).orThrow();

    assertThat(shop.events()).containsExactly("revoked quota old", "revoked quota press");
  }

  @Test
  void anOwnerCannotBeRolledBackThroughItsQuotaOrLease() {
    shop.stock("A", 4);
    role("clerk", "'revoke'");
    Branch first = as("owner");
    first.quotas(Caller.ANONYMOUS).begin(Range.take(STOCK, "A", 2));
    first.use(shop.lease("agency", Reservation.escrow(STOCK, "A", 2)));

    assertThat(as("owner").submit(take("A", 1))).isInstanceOf(Outcome.Refused.class);
    assertFails(
        () -> as("clerk").submit(take("A", 1)).orThrow(),
        ErrorCode.NOT_ENOUGH,
        "Role clerk may not end enough");

    first.submit(take("A", 3)).orThrow();
    commit(first);
    as("clerk").submit(take("A", 1)).orThrow();
    assertThat(shop.events()).containsExactly("revoked lease agency");
  }

  @Test
  void aTransactionThatIsPreemptedOrTimesOutTakesNoVictim() {
    shop.stock("A", 1);
    shop.stock("B", 1);
    role("clerk", "'revoke'");
    role("slow", "'wait', wait = '1500 ms'", "'revoke'");
    shop.quota("A", 1);
    Branch preempted = as("clerk");
    preempted.submit(take("B", 1)).orThrow();
    as("owner").submit(take("B", 1)).orThrow();
    Branch brief = shop.engine.begin(null, Duration.ofSeconds(1));
    Range wanted = Range.take(STOCK, "A", 1);

    assertFails(
        () -> preempted.quotas(Caller.ANONYMOUS).grant(HOUR, wanted),
        ErrorCode.TRANSACTION_ENDED,
        "preempted");
    assertFails(
        () -> {
          brief.assume("slow", Caller.ANONYMOUS);
          brief.quotas(Caller.ANONYMOUS).grant(HOUR, wanted);
        },
        ErrorCode.TRANSACTION_ENDED,
        "time");

    assertThat(shop.events()).containsExactly("preempted transaction");
  }

  @Test
  void aRuleThatWaitsForClaimsDoesNotWaitLongerForALock() throws SQLException {
    shop.stock("A", 1);
    role("patient", "'wait', wait = '10 min'");
    shop.open("update product set stock = 2");
    Branch patient = shop.server(Shop.IMPATIENT).begin(null, Duration.ofMinutes(20));
    patient.assume("patient", Caller.ANONYMOUS);

    assertFails(() -> patient.submit(take("A", 1)), ErrorCode.BUSY, "after 700ms");
  }
}
