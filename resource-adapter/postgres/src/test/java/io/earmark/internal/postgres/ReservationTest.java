package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.Engine;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ReservationTest {
  /** Table 1 of the paper, in the order of {@link #KINDS}. */
  private static final List<String> TOGETHER =
      List.of("--y---", "--y---", "yyyyyy", "--yy--", "--y-yy", "--y-yy");

  private static final List<Function<String, Reservation>> KINDS =
      List.of(
          code -> Reservation.valueChange(STOCK, code),
          code -> Reservation.slot("product", "code = ?", code),
          code -> Reservation.valueUse(STOCK, code),
          code -> Reservation.escrow(STOCK, code, 4),
          code -> Reservation.sharedValueChange(STOCK, code),
          code -> Reservation.sharedSlot("product", "code in (?, ?)", code, code + "2"));

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void stock() {
    shop.stock("A", 10);
    shop.stock("B", 10);
  }

  @Test
  void allThirtySixPairsOfKindsGoTogetherExactlyAsThePaperSays() {
    for (int a = 0; a < 6; a++) {
      for (int b = 0; b < 6; b++) {
        Reservation had = KINDS.get(a).apply("A");
        Reservation asked = KINDS.get(b).apply("A");
        LeaseHandle first = shop.lease("first", had);
        LeaseHandle second = shop.lease("second", KINDS.get(b).apply("B"));
        if (TOGETHER.get(a).charAt(b) == '-') {
          RefusedException refused =
              catchThrowableOfType(
                  RefusedException.class, () -> shop.leases().reserve(second, asked));
          assertThat(refused)
              .as("%s beside %s", asked.kind(), had.kind())
              .hasMessageContainingAll(
                  "EM-108", "of first has", had.kind().label() + " reservation")
              .hasMessageNotContaining(first.id().toString());
          assertThat(refused.conflicts().get(0).until())
              .isEqualTo(shop.leases().standing(first).expiresAt());
          shop.leases().release(first);
        }
        assertThat(shop.leases().reserve(second, asked).get(0).kind()).isEqualTo(asked.kind());
        shop.leases().release(first);
        shop.leases().release(second);
      }
    }
    await()
        .until(
            () ->
                shop.db.number(
                        "select (select count(*) from earmark.row_claim) + count(*) from earmark.gate")
                    == 1);
  }

  @Test
  void escrowGoesWithEscrowOnlyWhileTheBoundHolds() {
    shop.lease("first", Reservation.escrow(STOCK, "A", 7));
    assertFails(
        () -> shop.lease("second", Reservation.escrow(STOCK, "A", 4)),
        ErrorCode.NOT_ENOUGH,
        "of first has an escrow reservation to take 7 on product.stock[A] until 20");
  }

  @Test
  void aRequestForSeveralIsGrantedWholeOrNotAtAll() {
    shop.lease("first", Reservation.valueChange("product.name", "B"));
    LeaseHandle second = shop.lease("second");

    assertFails(
        () ->
            shop.leases()
                .reserve(
                    second,
                    Reservation.escrow(STOCK, "A", 3),
                    Reservation.valueChange("product.name", "A").showing("mine"),
                    Reservation.valueChange("product.name", "B")),
        ErrorCode.CONFLICT,
        "product.name[B]");

    assertThat(shop.leases().reservations(second)).isEmpty();
    assertThat(shop.available("A")).isEqualTo(10);
    assertThat(shop.db.strings("select name from product")).containsOnly("thing");
  }

  @Test
  void aLeaseNeverConflictsWithItselfAndGetsTheSameReservationBack() {
    LeaseHandle lease = shop.lease("one");
    Reservation[] all = KINDS.stream().map(kind -> kind.apply("A")).toArray(Reservation[]::new);
    List<Reserved> granted = shop.leases().reserve(lease, all);

    assertThat(granted)
        .map(Reserved::kind)
        .isEqualTo(Stream.of(all).map(Reservation::kind).toList());
    assertThat(shop.leases().reserve(lease, all))
        .map(Reserved::id)
        .isEqualTo(granted.stream().map(Reserved::id).toList());
  }

  @Test
  void ofManyWhoAskForOneSeatAtOnceOnTwoServersExactlyOneGetsIt() {
    shop.lease("installer", Reservation.valueUse("product.name", "B"));
    List<Engine> servers = List.of(shop.engine, shop.server(Settings.DEFAULT));
    List<CompletableFuture<Boolean>> askers =
        IntStream.range(0, 24)
            .mapToObj(
                n ->
                    inBackground(
                            () ->
                                servers
                                    .get(n % 2)
                                    .leases(Caller.ANONYMOUS)
                                    .grant(
                                        HOUR,
                                        n % 8 == 7
                                            ? Reservation.slot("product", "code = 'A'")
                                            : Reservation.valueChange("product.name", "A")))
                        .handle(
                            (lease, e) -> e == null || !(e.getCause() instanceof RefusedException)))
            .toList();

    assertThat(askers.stream().filter(CompletableFuture::join)).hasSize(1);
    assertThat(shop.db.number("select count(*) from earmark.row_claim where kind <> 'value-use'"))
        .isEqualTo(1);
  }

  @Test
  void manySlotsAskedForAtOnceAllGetTheirTurn() {
    shop.db.execute("create table minute (id int primary key); select earmark.add_table('minute')");
    IntStream.range(0, 40)
        .mapToObj(
            n ->
                inBackground(
                    () ->
                        shop.lease(
                            "x",
                            Reservation.slot("minute", "id >= ? and id < ?", 10 * n, 10 * n + 10))))
        .toList()
        .forEach(CompletableFuture::join);

    assertFails(
        () -> shop.lease("y", Reservation.slot("minute", "id in (-1, 399)")),
        ErrorCode.CONFLICT,
        "minute where id >= 390");
  }

  @Test
  void anExclusiveReservationKeepsOthersHoldsOffAndIsKeptOffByThem() {
    for (Reservation exclusive :
        List.of(KINDS.get(0).apply("A"), Reservation.slot("product", "code = 'A' and stock < 3"))) {
      Branch buyer = shop.holding("A", 1);
      assertFails(
          () -> shop.lease("x", exclusive),
          ErrorCode.CONFLICT,
          "transaction " + buyer.id() + " has a hold to take 1");
      commit(buyer);
      LeaseHandle lease = shop.lease("x", exclusive);

      assertFails(
          () -> shop.holding("A", 1), ErrorCode.CONFLICT, "Cannot change product.stock[A]", "of x");
      assertFails(() -> shop.quota("A", 1), ErrorCode.CONFLICT);
      shop.engine.submit(take("B", 1)).orThrow();
      shop.engine.submit(take("A", 4).using(lease)).orThrow();
      shop.leases().release(lease);
    }
    shop.awaitStored("A", 0);
  }

  @Test
  void aSharedReservationLetsHoldsThroughButNotQuotas() {
    Branch buyer = shop.holding("A", 1);
    shop.lease("x", Reservation.sharedValueChange(STOCK, "A"));
    buyer.submit(take("A", 1)).orThrow();

    assertFails(() -> shop.quota("A", 1), ErrorCode.CONFLICT, "shared-value-change");
  }

  @Test
  void aSlotConflictsWithACellWhoseChangeCouldBringItsRowIn() {
    LeaseHandle slot = shop.lease("slot", Reservation.slot("product", "name = 'special'"));
    assertFails(
        () -> shop.lease("x", Reservation.valueChange("product.name", "A")),
        ErrorCode.CONFLICT,
        "name = 'special'");
    shop.lease(
        "y",
        Reservation.escrow(STOCK, "A", 1),
        Reservation.slot("product", "name <> 'special' and code > 'X'"));
    shop.leases().release(slot);

    shop.lease("x", Reservation.valueChange("product.name", "B"));
    assertFails(
        () -> shop.lease("z", Reservation.slot("product", "name = 'other' and code = 'B'")),
        ErrorCode.CONFLICT,
        "of x");
  }

  @Test
  void aRoleThatMayNotInstallGuardsIsToldWhatToRun() {
    shop.db.execute("alter function guard_as_owner security invoker");
    Leases leases = shop.leases();
    Reservation name = Reservation.valueChange("product.name", "A");

    assertFails(
        () -> leases.grant(HOUR, name), ErrorCode.NO_GUARDS, "run: earmark table add product");
    shop.db.execute("select earmark.add_table('product')");
    leases.grant(HOUR, name);

    shop.assertStopped("update product set name = 'x'", "23514");
    shop.assertStopped("select earmark.remove_table('product')", "EM105");
  }

  @Test
  void aCompositeKeyOnAPartitionedTableWithOddNamesWorks() {
    shop.db.execute(
        """
        create table "Se;at" (r int, "da'y" date, "Who" text, primary key (r, "da'y")) partition by range ("da'y");
        create table early ("Who" text, "da'y" date not null, r int not null);
        alter table "Se;at" attach partition early for values from ('2030-01-01') to ('2031-01-01');
        insert into "Se;at" values (1, '2030-05-01'), (2, '2030-05-01')""");
    shop.lease(
        "o'x",
        Reservation.valueChange("\"Se;at\".\"Who\"", Key.of(1, LocalDate.of(2030, 5, 1)))
            .showing("'); drop --"),
        Reservation.slot("\"Se;at\"", "\"da'y\" = ? and r > 1", LocalDate.of(2030, 5, 1))
            .showing("\"Who\"", "held"));

    assertThat(shop.db.strings("select \"Who\" from early order by r"))
        .containsExactly("'); drop --", "held");
    shop.assertStopped(
        "set datestyle = 'ISO, DMY'; update early set \"Who\" = 'me' where r = 1",
        "23514",
        "[1,2030-05-01]");
    shop.assertStopped("insert into early values ('me', '2030-05-01', 3)", "23514", "slot");
    shop.assertStopped("truncate early", "23514");
  }

  @Test
  void badInputNamesItsCauseAndLeavesNothing() {
    shop.db.execute(
        "create table log (line text); alter table product add constraint short check (length(name) < 9)");
    Map<Reservation, String> faults = new LinkedHashMap<>();
    faults.put(
        Reservation.valueChange("product.nme", "A"),
        "EM-202 Table product has no column nme. Did you mean name?");
    faults.put(
        Reservation.valueChange("product.name", "Z"), "EM-203 There is no row for product.name[Z]");
    faults.put(Reservation.valueChange("product.name", 1), "EM-204");
    faults.put(
        Reservation.slot("prodct", "true"),
        "EM-201 There is no table prodct. Did you mean product?");
    faults.put(Reservation.slot("log", "true"), "EM-209 Table log has no primary key");
    faults.put(Reservation.slot("product", "code = 'A'; drop table product"), "EM-213");
    faults.put(Reservation.valueChange(STOCK, "A").showing(0), "is governed");
    faults.put(Reservation.valueChange("product.code", "A").showing("Z"), "primary key");
    faults.put(
        Reservation.slot("product", "name = 'thing'").showing("name", "x"), "could leave the slot");
    faults.put(
        Reservation.valueChange("product.name", "A").showing("far too long"),
        "EM-216 Cannot set the temporary value of column name");

    faults.forEach(
        (reservation, words) ->
            assertThatThrownBy(() -> shop.lease("x", reservation)).hasMessageContaining(words));

    assertFails(() -> Reservation.valueUse(STOCK, "A").showing(1), ErrorCode.BAD_REQUEST);
    assertThat(shop.db.number("select count(*) from earmark.promise")).isZero();
  }
}
