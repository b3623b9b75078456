package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.rollBack;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.Cell;
import io.earmark.ErrorCode;
import io.earmark.Outcome;
import io.earmark.QuotaHandle;
import io.earmark.Reservation;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import io.earmark.internal.engine.Scope;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PinTest {
  private static final Cell A = Cell.of(STOCK, "A");
  private static final BigDecimal TENTH_MORE = new BigDecimal("1.1");

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 100);
  }

  private static BigDecimal raise(Scope scope) {
    return scope.multiply(A, TENTH_MORE, RoundingMode.HALF_EVEN);
  }

  private Branch pinning() {
    Branch branch = shop.begin();
    branch.pin(List.of(A));
    return branch;
  }

  private void awaitWish() {
    await().until(() -> shop.db.number("select count(pin_wanted_until) from earmark.item") > 0);
  }

  @Test
  void aRaiseByATenthWaitsForAnOpenAddAndBuildsOnIt() {
    Branch adder = shop.begin();
    adder.submit(add("A", 20)).orThrow();
    CompletableFuture<BigDecimal> raised = inBackground(() -> raise(shop.engine));
    awaitWish();

    commit(adder);

    assertThat(raised.join()).isEqualByComparingTo("132");
    shop.awaitStored("A", 132);
  }

  @Test
  void anAddWaitsForAnOpenRaiseEvenOnceThatIsPrepared() {
    Branch raiser = shop.begin();
    raise(raiser);
    prepare(raiser);
    assertFails(
        () -> shop.server(IMPATIENT).submit(add("A", 20)),
        ErrorCode.BUSY,
        raiser.id() + " kept a pin on product.stock[A]");
    CompletableFuture<Outcome> added = inBackground(() -> shop.engine.submit(add("A", 20)));

    assertThat(raiser.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);

    added.join().orThrow();
    shop.awaitStored("A", 130);
    await().until(() -> shop.db.number("select count(*) from earmark.item where pinned") == 0);
  }

  @Test
  void aChangeThatIsNoSumRespectsBoundsAndClaimsAndLeavesNoPinIfRefused() {
    shop.quota("A", 60);
    Branch branch = shop.begin();

    assertFails(
        () -> branch.multiply(A, new BigDecimal("0.5"), RoundingMode.DOWN),
        ErrorCode.NOT_ENOUGH,
        "40 available");
    assertFails(
        () -> branch.multiply(A, new BigDecimal("1.001"), RoundingMode.UNNECESSARY),
        ErrorCode.BAD_AMOUNT,
        "100.1");

    shop.engine.submit(take("A", 1)).orThrow();
    assertThat(branch.multiply(A, new BigDecimal("0.75"), RoundingMode.DOWN))
        .isEqualByComparingTo("74");
  }

  @Test
  void aDrawOnAQuotaWaitsForAPinAlsoWhileTheItemIsBusyAndAPinForADraw() throws SQLException {
    Engine impatient = shop.server(IMPATIENT);
    Branch buyer = impatient.begin(null, Duration.ofMinutes(2));
    QuotaHandle cart = shop.quota("A", 2);
    Branch pinner = pinning();
    Connection locker = shop.open("select from earmark.item for no key update");

    assertFails(() -> buyer.submit(take("A", 1).using(cart)), ErrorCode.BUSY, "kept a pin");
    rollBack(pinner);
    buyer.submit(take("A", 1).using(cart)).orThrow();

    locker.rollback();
    assertFails(() -> raise(impatient), ErrorCode.BUSY, "kept a hold to take 1");
  }

  @Test
  void aPinIsNotGrantedWhileABatchIsDrawingOnItsItem() throws SQLException {
    shop.quota("A", 2);
    shop.open("select from earmark.item for key share");

    assertFails(() -> raise(shop.server(IMPATIENT)), ErrorCode.BUSY, "kept changing");
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void plainSqlCannotChangeAPinnedCellButCanChangeTheRestOfItsRow(String level)
      throws SQLException {
    Connection old =
        shop.open("set transaction isolation level " + level + "; select from product");
    Branch pinner = pinning();

    assertThatThrownBy(() -> run(old, "update product set stock = 101"))
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("40001"));
    old.rollback();
    for (String sql :
        List.of(
            "update product set stock = 101",
            "delete from product",
            "update product set code = 'B'",
            "truncate product")) {
      shop.assertStopped(
          "set transaction isolation level " + level + ";" + sql,
          "40001",
          "EM-104",
          pinner.id() + " has pinned it");
    }
    shop.assertStopped("select earmark.remove_column('product.stock')", "EM105", "pinned");
    shop.db.execute("update product set name = 'other'");

    shop.lapse(pinner);
    shop.db.execute("update product set stock = 101");
    assertThat(pinner.end(Verb.COMMIT_ONE_PHASE, null)).isNotEqualTo(Verdict.DONE);
  }

  @Test
  void aCommittedChangeCountsInAPinsValueAndIsTerminatedUnderIt() throws SQLException {
    Connection renaming = shop.open("update product set name = 'other'");
    shop.engine.submit(take("A", 10)).orThrow();

    assertThat(shop.begin().pin(List.of(A)).get(0)).isEqualByComparingTo("90");

    renaming.commit();
    shop.awaitStored("A", 90);
  }

  @Test
  void theBoundConnectionMayWriteWhatItHasPinnedButCannotPinBesideOthersOnceItHasWritten()
      throws SQLException {
    shop.stock("B", 10);
    shop.holding("B", 1);
    Branch branch = shop.begin();
    Connection own =
        shop.open(
            "insert into product values ('N', 'new', 10); update product set stock = 11 where code = 'B'");
    branch.bind(own);

    assertThat(branch.multiply(Cell.of(STOCK, "N"), TENTH_MORE, RoundingMode.UP))
        .isEqualByComparingTo("11");
    assertFails(
        () -> branch.pin(List.of(Cell.of(STOCK, "B"))),
        ErrorCode.WRONG_TRANSACTION,
        "before that write");
    branch.pin(List.of(A));
    run(own, "update product set stock = 7 where code = 'A'");

    own.commit();
    commit(branch);
    assertThat(shop.db.strings("select stock from product order by code"))
        .containsExactly("7", "11", "11");
  }

  @Test
  void aPinAndAnExclusiveReservationKeepEachOtherOff() {
    Branch pinner = pinning();
    assertFails(
        () -> shop.lease("clerk", Reservation.valueChange(STOCK, "A")),
        ErrorCode.CONFLICT,
        "" + pinner.id());
    rollBack(pinner);

    shop.lease("clerk", Reservation.valueChange(STOCK, "A"));

    assertFails(this::pinning, ErrorCode.CONFLICT, "clerk");
  }

  @Test
  void anOwnerPreemptsAPinAndItsOwnPinPreemptsHolds() {
    Branch pinner = pinning();
    Branch owner = shop.begin();
    owner.assume("owner", Caller.of("eve"));
    owner.submit(take("A", 1)).orThrow();
    Branch holder = shop.holding("A", 5);

    assertThat(owner.pin(List.of(A)).get(0)).isEqualByComparingTo("99");

    assertThat(List.of(pinner, holder))
        .allMatch(victim -> victim.end(Verb.COMMIT_ONE_PHASE, null) == Verdict.ROLLED_BACK);
  }

  @Test
  void aStreamOfOverlappingHoldsDoesNotStarveAPin() {
    AtomicBoolean done = new AtomicBoolean();
    // Each hold ends only once the next has been granted, or has had to wait: the item is never
    // free by chance.
    CompletableFuture<Integer> stream =
        inBackground(
            () -> {
              int adds = 0;
              for (Branch last = adding(); ; adds++) {
                CompletableFuture<Branch> next = inBackground(this::adding);
                next.copy().completeOnTimeout(last, 500, TimeUnit.MILLISECONDS).join();
                commit(last);
                last = next.join();
                if (done.get()) {
                  rollBack(last);
                  return adds + 1;
                }
              }
            });
    await().until(() -> shop.stored("A") > 100);

    shop.engine.multiply(A, BigDecimal.ONE, RoundingMode.UNNECESSARY);

    done.set(true);
    shop.awaitStored("A", 100 + stream.join());
  }

  private Branch adding() {
    Branch branch = shop.begin();
    branch.submit(add("A", 1)).orThrow();
    return branch;
  }
}
