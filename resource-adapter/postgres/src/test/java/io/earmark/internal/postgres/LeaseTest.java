package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Caller;
import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Outcome;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.ReservationId;
import io.earmark.Standing;
import io.earmark.Terms;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeaseTest {
  @RegisterExtension final Shop shop = new Shop();

  private LeaseHandle agency(long take) {
    return shop.lease("agency", Reservation.escrow(STOCK, "A", take));
  }

  private long left(LeaseHandle lease) {
    return shop.leases().reservations(lease).get(0).take().longValueExact();
  }

  @Test
  void anEscrowReservationLeavesTheColumnTrueAndServesManyTransactions() {
    shop.db.execute(
        """
        create table cd (id int primary key, x int); insert into cd values (1, 10);
        select earmark.add_column('cd.x', min => '2')""");
    LeaseHandle lease = shop.lease("rep", Reservation.escrow("cd.x", 1, 3));
    assertThat(shop.engine.read("cd.x", Key.of(1)).available()).isEqualByComparingTo("5");
    assertThat(shop.db.number("select x from cd")).isEqualTo(10);

    shop.engine.submit(Request.of(Change.take("cd.x", 1, 5))).orThrow();
    Request one = Request.of(Change.take("cd.x", 1, 1)).using(lease);
    for (int sale = 0; sale < 3; sale++) {
      shop.engine.submit(one).orThrow();
    }

    assertThat(shop.engine.submit(one)).isInstanceOf(Outcome.Refused.class);
    assertThat(left(lease)).isZero();
  }

  @Test
  void transactionsThatUseOneLeaseAtOnceShareItAndARollbackGivesBack() {
    shop.stock("A", 5);
    LeaseHandle lease = agency(5);
    Branch first = shop.using(lease);
    Branch second = shop.using(lease);
    first.submit(take("A", 4)).orThrow();
    assertThat(second.submit(take("A", 2))).isInstanceOf(Outcome.Refused.class);

    first.submit(add("A", 1)).orThrow();
    second.submit(take("A", 2)).orThrow();
    rollBack(first);
    commit(second);

    assertThat(left(lease)).isEqualTo(3);
    assertThat(shop.available("A")).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"released", "revoked", "expired"})
  void whenALeaseEndsAPreparedBranchCommitsAnActiveOneRollsBackAndTheRestIsFree(String how) {
    shop.stock("A", 10);
    LeaseHandle lease = agency(10);
    Branch prepared = shop.using(lease);
    Branch active = shop.using(lease);
    prepared.submit(take("A", 3)).orThrow();
    active.submit(take("A", 2)).orThrow();
    prepare(prepared);

    switch (how) {
      case "released" -> shop.leases().release(lease);
      case "revoked" -> shop.engine.leases(Caller.of("ops")).revoke(lease, "unpaid");
      default -> shop.lapse(lease);
    }

    assertThat(shop.available("A")).isEqualTo(5);
    assertThat(active.end(Verb.PREPARE, "1:a:")).isEqualTo(Verdict.ROLLED_BACK);
    assertThat(active.reasonFor(Verdict.ROLLED_BACK))
        .contains(
            "lease " + lease.id() + " of agency",
            how.equals("revoked") ? "revoked by ops" : how,
            " at 20");
    assertThat(prepared.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);
    assertThat(shop.available("A")).isEqualTo(7);
    shop.awaitStored("A", 7);
    assertThat(shop.events())
        .isEqualTo(how.equals("released") ? List.of() : List.of(how + " lease agency"));
  }

  @Test
  void aBranchWhoseOwnWriteHasUsedItsLapsedLeaseIsRefusedWithoutWaitingOnItself()
      throws SQLException {
    shop.stock("A", 4);
    LeaseHandle lease = agency(4);
    Branch branch = shop.using(lease);
    branch.submit(take("A", 1)).orThrow();

    Connection own = shop.open("update product set stock = 5");
    shop.lapse(lease);
    run(own, "update product set stock = 1");

    assertThat(branch.end(Verb.PREPARE, "1:a:")).isEqualTo(Verdict.ROLLED_BACK);
    assertThat(branch.reasonFor(Verdict.ROLLED_BACK)).contains("expired");
  }

  @Test
  void grantRenewReleaseAndRevokeAreSafeToRepeat() {
    Leases leases = shop.leases();
    Terms terms = HOUR.heldBy("agency").withId("day-1");
    LeaseHandle lease = leases.grant(terms);
    assertThat(leases.grant(terms)).isEqualTo(lease);

    Instant renewed = leases.renew(lease, Duration.ofHours(8)).expiresAt();
    assertThat(leases.renew(lease, Duration.ofHours(8)).expiresAt())
        .isBetween(renewed, renewed.plusSeconds(60));
    Standing revoked = leases.revoke(lease, "unpaid");

    assertThat(revoked.describe())
        .endsWith("was revoked by anonymous at " + revoked.endedAt() + " (unpaid)");
    assertThat(leases.revoke(lease, "again")).isEqualTo(revoked);
    assertThat(leases.release(lease)).isEqualTo(revoked);
    assertFails(() -> leases.renew(lease, Duration.ofHours(9)), ErrorCode.ENDED, "unpaid");
    assertThat(shop.events()).containsExactly("revoked lease agency");
  }

  @Test
  void aRenewalKeepsItsClaimsPastTheOldDeadline() {
    shop.stock("A", 5);
    LeaseHandle lease = agency(5);
    shop.leases().renew(lease, Duration.ofHours(8));

    assertThat(
            shop.db.number(
                "select count(*) from earmark.claim c join earmark.owner o on o.deadline = c.due"
                    + " where c.due > now() + interval '7h'"))
        .isEqualTo(1);
  }

  @Test
  void escrowAddsUpHoldsRoomToAddAndCanBeHandedOver() {
    shop.stock("A", 10);
    Leases leases = shop.leases();
    LeaseHandle from = agency(4);
    LeaseHandle to = shop.lease("branch office");
    List<Reservation> more = List.of(Reservation.escrow(Range.of(STOCK, "A", 6, 2)));
    leases.reserve(from, more, "top-up");
    assertThat(leases.reserve(from, more, "top-up").get(0).take()).isEqualByComparingTo("10");

    leases.handOver(from, to, Range.of(STOCK, "A", 7, 2), "move");
    leases.handOver(from, to, Range.of(STOCK, "A", 7, 2), "move");
    assertFails(
        () -> leases.handOver(from, to, Range.take(STOCK, "A", 4), null),
        ErrorCode.NOT_ENOUGH,
        "has 3 left");

    assertThat(List.of(left(from), left(to))).containsExactly(3L, 7L);
    assertThat(shop.numbers("A").incoming()).isEqualByComparingTo("2");
    leases.release(from);
    assertThat(shop.available("A")).isEqualTo(3);
  }

  @Test
  void whatWasDrawnFromACancelledReservationDoesNotGoToItsSuccessor() {
    shop.stock("A", 10);
    LeaseHandle lease = agency(5);
    Branch branch = shop.using(lease);
    branch.submit(take("A", 3)).orThrow();
    ReservationId first = shop.leases().reservations(lease).get(0).id();

    assertThat(shop.leases().cancel(first)).isTrue();
    shop.leases().reserve(lease, Reservation.escrow(STOCK, "A", 1));
    assertThat(shop.leases().cancel(first)).isFalse();
    rollBack(branch);

    assertThat(left(lease)).isEqualTo(1);
    assertThat(shop.available("A")).isEqualTo(9);
  }

  @Test
  void aValueUseKeepsThePriceWhileOthersChangeIt() {
    shop.db.execute(
        "alter table product add price numeric(6,2); insert into product values ('A', 'x', 1, 44.99)");
    LeaseHandle lease = shop.lease("rep", Reservation.valueUse("product.price", "A"));
    shop.db.execute("update product set price = 60");
    Branch order = shop.begin();

    assertThat(order.leases(Caller.ANONYMOUS).value(lease, "product.price", "A", BigDecimal.class))
        .isEqualTo("44.99");
    assertFails(
        () -> shop.leases().value(lease, "product.price", "A", Integer.class), ErrorCode.BAD_VALUE);
    assertFails(
        () -> shop.leases().value(lease, "product.name", "A", String.class),
        ErrorCode.UNKNOWN_CLAIM);
    shop.leases().release(lease);

    assertThat(order.isReadOnly()).isFalse();
    assertThat(order.end(Verb.COMMIT_ONE_PHASE, null)).isEqualTo(Verdict.ROLLED_BACK);
    assertFails(
        () -> shop.leases().value(lease, "product.price", "A", BigDecimal.class),
        ErrorCode.ENDED,
        "released");
  }
}
