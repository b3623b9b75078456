package io.earmark.mobile;

import static io.earmark.Reservation.escrow;
import static io.earmark.Reservation.sharedSlot;
import static io.earmark.Reservation.sharedValueChange;
import static io.earmark.Reservation.slot;
import static io.earmark.Reservation.valueChange;
import static io.earmark.Reservation.valueUse;
import static io.earmark.mobile.Office.reconnect;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Key;
import io.earmark.Reservation;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Fate;
import io.earmark.device.Receipt.Level;
import io.earmark.device.Receipt.Verdict;
import io.earmark.device.internal.Uptime;
import io.earmark.internal.wire.Protocol;
import io.earmark.liberty.SalesOffice;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a device guarantees, and what it must not. */
class GuaranteeTest {

  static final Reservation STOCK = escrow("product.stock", "BLUE", 15);
  static final Reservation PRICE = valueUse("product.price", "BLUE");
  static final Reservation ORDERS = sharedSlot("orders", "true");

  @RegisterExtension final Office office = new Office();

  static Call order(int amount) {
    return Call.of("place_order", "shop", "BLUE", amount, 50);
  }

  private static Call appointment() {
    return Call.of("make_appointment", "demo", "2030-02-17", 10, "2030-02-18", 9);
  }

  @Test
  void aResultSaysWhichStatementLacksWhichReservation() {
    Device device = office.outWith("ann", STOCK, PRICE);

    Receipt read = device.submit(order(10));
    Receipt beyond = device.submit(order(6));

    assertThat(read.level()).isEqualTo(Level.READ);
    assertThat(read.certain()).isFalse();
    assertThat(read.gaps())
        .containsExactly(
            new Receipt.Gap(
                9,
                Reservation.Kind.SHARED_SLOT,
                "orders",
                "Line 9: The write is not guaranteed, since there is no shared-slot reservation on orders."));
    assertThat(beyond.verdict()).isEqualTo(Verdict.TENTATIVE_COMMIT);
    assertThat(beyond.gaps().get(0).reason())
        .startsWith("Line 7:")
        .contains("product.stock[BLUE] only promises 5 to take");
    assertThat(device.rows(Device.View.COMMITTED, "product", "code = 'BLUE'").get(0))
        .containsEntry("stock", BigDecimal.valueOf(90));
    assertThat(device.rows(Device.View.TENTATIVE, "product", "code = 'BLUE'").get(0))
        .containsEntry("stock", BigDecimal.valueOf(84));
    assertThat(reconnect(device)).extracting(Receipt::fate).containsOnly(Fate.COMMITTED);
    assertThat(office.stock("BLUE")).isEqualTo(84);
    office.assertSound();
  }

  @Test
  void aCallerCanAskForAGuaranteeOrNothing() {
    Device device = office.outWith("ann", STOCK, PRICE);

    Receipt declined = device.submit(order(10).requiring(Level.FULL));

    assertThat(declined.fate()).isEqualTo(Fate.DECLINED);
    assertThat(declined.gaps()).extracting(Receipt.Gap::target).containsExactly("orders");
    assertThat(device.queued()).isZero();
    assertThat(device.submit(order(15).requiring(Level.READ)).fate()).isEqualTo(Fate.QUEUED);
  }

  @Test
  void aTentativeSaleCannotUseWhatALaterOneWasGuaranteedBy() {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    office.db.execute("update product set stock = 25 where code = 'BLUE'");

    assertThat(device.submit(order(20)).verdict()).isEqualTo(Verdict.TENTATIVE_COMMIT);
    assertThat(device.submit(order(15)).level()).isEqualTo(Level.FULL);
    assertThat(device.submit(order(99)).verdict()).isEqualTo(Verdict.TENTATIVE_ABORT);

    assertThat(reconnect(device))
        .extracting(Receipt::fate)
        .containsExactly(Fate.ROLLED_BACK, Fate.COMMITTED, Fate.ROLLED_BACK);
  }

  @Test
  void whenConnectedASaleRunsAtOnceAndMayUseTheLease() {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    office.db.execute("update product set stock = 25, price = 60 where code = 'BLUE'");
    device.setOffline(false);

    Receipt receipt = device.submit(order(20));

    assertThat(receipt.fate()).isEqualTo(Fate.COMMITTED);
    assertThat(receipt.results()).containsExactly("44.99");
    device.setOffline(true);
    assertThat(device.submit(order(1)).verdict()).isEqualTo(Verdict.TENTATIVE_COMMIT);
  }

  @Test
  void afterALostAnswerToSuchASaleNothingThatItMayHaveUsedIsGuaranteed() {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    device.setOffline(false);
    office.wire =
        (call, arguments, result, answered) -> {
          if (call.equals("run") && answered) {
            throw Office.cut();
          }
        };

    assertThat(device.submit(order(20)).fate()).isEqualTo(Fate.QUEUED);

    Receipt next = device.submit(order(1));
    assertThat(next.verdict()).isEqualTo(Verdict.TENTATIVE_COMMIT);
    assertThat(next.gaps().get(0).reason()).contains("in doubt");
  }

  @Test
  void theServerTakesAnEarlierAlternativeOnlyIfAsked() {
    Device device = office.outWith("ann", slot("datebook", "day = '2030-02-18'"));

    Receipt guaranteed = device.submit(appointment().firstPossible());

    assertThat(guaranteed.level()).isEqualTo(Level.ALTERNATIVE_PRE_CONDITION);
    assertThat(guaranteed.certain()).isFalse();
    assertThat(guaranteed.promised()).containsExactly("2030-02-18", "9");
    assertThat(reconnect(device).get(0).results()).containsExactly("2030-02-17", "10");
  }

  @Test
  void aCheckThatEndsInARollbackIsNeverPassedOver() {
    office.program(
        """
        procedure careful is dear boolean; begin
          select price > 40 into dear from product where code = 'BLUE';
          if dear then rollback 'too dear'; end if;
          update product set stock = stock - 1 where code = 'BLUE';
          commit;
        end;""");
    Device device = office.outWith("ann", STOCK);
    UUID lease = device.reservations().get(0).id().promise();
    Protocol.Trail everyStep =
        new Protocol.Trail(
            IntStream.range(0, 300).boxed().collect(Collectors.toSet()), Map.of(), Set.of());

    assertThat(device.submit(Call.of("careful").requiring(Level.ALTERNATIVE_PRE_CONDITION)).fate())
        .isEqualTo(Fate.DECLINED);
    Protocol.Transaction forged =
        new Protocol.Transaction(
            UUID.randomUUID(), 1, "careful", 1, List.of(), lease, true, everyStep, 0);
    assertThat(
            office
                .as("ann", device.id())
                .run(new Protocol.Batch(0, List.of(forged)))
                .answers()
                .get(0)
                .results())
        .containsExactly("too dear");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      select 1                                                                    |
      alter table orders add check (customer in ('shop', 'b') and price >= 0)     |
      alter table orders add kind varchar(9) not null default 'a' check (kind in ('a', 'b')) |
      alter table orders add unique (customer)                                    | the same orders (customer)
      alter table orders add unique (customer, id)                                |
      create unique index on orders (lower(customer))                             | an index with an expression
      create table client (name text primary key); alter table orders add foreign key (customer) references client | the row of client
      alter table orders add check (quantity * price < 1000)                      | cannot be checked here
      alter table orders add n serial                                             | work out its default
      alter table orders add total numeric generated always as (price * 2) stored | generated column
      alter table orders alter price type real                                    | may alter or refuse
      create function f() returns trigger language plpgsql as 'begin return new; end'; create trigger t before insert on orders for each row execute function f() | the trigger t
      """)
  void fullMeansThatNoConstraintCanRefuse(String ddl, String lack) {
    office.db.execute(ddl);
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);

    Receipt receipt = device.submit(order(1));

    assertThat(receipt.gaps())
        .hasSize(lack == null ? 0 : 1)
        .allMatch(gap -> gap.reason().contains(lack));
    assertThat(receipt.level()).isEqualTo(lack == null ? Level.FULL : Level.READ);
  }

  @Test
  void aRowThatAnUncertainTransactionWroteGuaranteesNothingMore() {
    office.program(
        """
        procedure note(at integer) is begin
          insert into datebook values ('2030-02-18', at, 'mine');
          insert into datebook values ('2030-03-01', at, 'not mine');
          commit;
        end;""");
    Device device = office.outWith("ann", slot("datebook", "day = '2030-02-18'"));
    office.db.execute("insert into datebook values ('2030-03-01', 9, 'theirs')");

    assertThat(device.submit(Call.of("note", 9)).level()).isEqualTo(Level.READ);
    Receipt same =
        device.submit(Call.of("make_appointment", "x", "2030-02-18", 9, "2030-02-18", 10));
    Receipt other =
        device.submit(Call.of("make_appointment", "y", "2030-02-18", 11, "2030-02-18", 12));

    assertThat(same.level()).isEqualTo(Level.ALTERNATIVE_PRE_CONDITION);
    assertThat(other.level()).isEqualTo(Level.FULL);
    assertThat(reconnect(device))
        .extracting(Receipt::fate)
        .containsExactly(Fate.FAILED, Fate.COMMITTED, Fate.COMMITTED);
  }

  @Test
  void aCertainWriteToARowInDoubtKeepsItInDoubt() {
    office.db.execute(
        "alter table datebook add n integer default 0; insert into datebook values ('2030-02-18', 9, 'old')");
    office.program(
        "procedure retitle is begin update datebook set subject = 'new' where day = '2030-02-18'; insert into train values ('IC-10', 1, 1); commit; end;");
    office.program(
        "procedure five is begin update datebook set n = 5 where day = '2030-02-18' and hour = 9; commit; end;");
    office.program(
        "procedure tally is c integer; begin select count(*) into c from datebook where day = '2030-02-18' and subject = 'old' and n = 5; commit c; end;");
    SalesOffice.share(office.admin, "datebook", null, "*");
    Device device =
        office.outWith(
            "ann",
            slot("datebook", "day = '2030-02-18'"),
            valueChange("datebook.n", Key.of("2030-02-18", 9)));

    List<Receipt> own =
        Stream.of("retitle", "five", "tally").map(name -> device.submit(Call.of(name))).toList();

    assertThat(own).extracting(Receipt::certain).containsExactly(false, true, false);
    assertThat(reconnect(device).get(2).results()).containsExactly("1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"check (price > 20) not valid", "check (length(code) < extract(year from now()))"})
  void aCheckThatARowMayFailAlreadyConcernsEveryUpdate(String check) {
    office.db.execute("alter table product add " + check);
    office.program(
        "procedure rename is begin update product set name = 'Rose' where code = 'RED'; commit; end;");

    assertThat(
            office
                .outWith("ann", valueChange("product.name", "RED"))
                .submit(Call.of("rename"))
                .level())
        .isEqualTo(Level.READ);
  }

  @Test
  void aSharedValueChangeAllowsAWriteButNoRead() {
    office.program(
        "procedure rename(given text) is begin update product set name = given where code = 'RED'; commit; end;");
    office.program(
        "procedure append is begin update product set name = name || '!' where code = 'RED'; commit; end;");
    Device device = office.outWith("ann", sharedValueChange("product.name", "RED"));

    assertThat(device.submit(Call.of("rename", "Rose")).level()).isEqualTo(Level.FULL);
    assertThat(device.submit(Call.of("append")).level()).isEqualTo(Level.READ);
  }

  @Test
  void theServerGivesAnUnreservedSeatToADeviceThatHasNone() {
    Device holder =
        office.outWith(
            "bob",
            valueChange("seat.passenger", Key.of("IC-10", "1A")),
            slot("seat", "place = '1B'"));
    Device device = office.device("ann");
    device.sync();

    assertThat(device.submit(Call.of("book_seat", "IC-10", "Smith", 100)).results())
        .containsExactly("2A", "95.00");
    assertThat(holder.reservations()).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      # origin | steady, in minutes | wall, in minutes | guaranteed
      boot     | 470 |  470 | true
      boot     | 475 |  475 | false
      boot     | 475 | -600 | false
      boot     |   1 |  475 | false
      boot     |  -1 |    1 | false
      reboot   |   1 |    1 | false
      """)
  void aDeviceCountsItsLeaseOnTheClockThatHasGoneFurthestWithAMargin(
      String origin, long steady, long wall, boolean guaranteed) {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);

    office.clock = new Uptime.Reading(origin, steady * 60_000, wall * 60_000);

    assertThat(device.submit(order(1)).certain()).isEqualTo(guaranteed);
    reconnect(device);
    assertThat(device.submit(order(1)).certain()).isTrue();
  }

  @Test
  void aTransactionThatArrivesAfterItsLeaseRunsWithNoGuarantee() {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    device.submit(order(10));
    office.db.execute(
        "update product set price = 60; update earmark.owner set deadline = now() where kind = 'lease'");

    Receipt late = reconnect(device).get(0);

    assertThat(late.fate()).isEqualTo(Fate.ROLLED_BACK);
    assertThat(late.promiseBroken()).isTrue();
    assertThat(late.reason()).contains("Its lease had ended");
    assertThat(device.timeLeft()).isEmpty();
    assertThat(device.reservations()).isEmpty();
  }
}
