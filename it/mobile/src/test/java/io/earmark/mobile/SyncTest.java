package io.earmark.mobile;

import static io.earmark.mobile.GuaranteeTest.ORDERS;
import static io.earmark.mobile.GuaranteeTest.PRICE;
import static io.earmark.mobile.GuaranteeTest.STOCK;
import static io.earmark.mobile.GuaranteeTest.order;
import static io.earmark.mobile.Office.reconnect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Fate;
import io.earmark.device.internal.LocalDevice;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.engine.MarkedBranch;
import io.earmark.internal.store.Digests;
import io.earmark.internal.wire.Protocol;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Each transaction runs once and in order, whatever becomes of the link, the file or the server.
 */
class SyncTest {

  @RegisterExtension final Office office = new Office();

  private long orders() {
    return office.db.number("select count(*) from orders");
  }

  private static BigDecimal left(Device device) {
    return device.reservations().stream()
        .map(Reserved::take)
        .reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  private static Protocol.Transaction sale(long number) {
    return new Protocol.Transaction(
        UUID.randomUUID(),
        number,
        "place_order",
        1,
        List.of("shop", "BLUE", "1", "50"),
        null,
        false,
        null,
        0);
  }

  @Test
  void aCutBeforeOrAfterAnyCallOfASyncLosesAndDoublesNothing() {
    Device device =
        office.outWith("ann", STOCK, PRICE, ORDERS, Reservation.slot("datebook", "hour < 12"));
    office.db.execute("update product set stock = 1000 where code = 'BLUE'");
    device.keep("product.stock", "BLUE", BigDecimal.valueOf(15), BigDecimal.valueOf(15));
    AtomicInteger untilCut = new AtomicInteger();
    office.wire =
        (call, arguments, result, answered) -> {
          if (untilCut.decrementAndGet() == 0) {
            throw Office.cut();
          }
        };
    int rounds = 0;
    for (boolean cut = true; cut; rounds++) {
      String day = LocalDate.of(2030, 1, 1).plusDays(rounds).toString();
      device.setOffline(true);
      assertThat(device.submit(order(2)).certain()).isTrue();
      assertThat(device.submit(Call.of("make_appointment", "a", day, 9, day, 10)).promised())
          .containsExactly(day, "9");
      untilCut.set(rounds + 1);
      cut = catchThrowable(() -> reconnect(device)) != null;
      untilCut.set(-1);
      device.setOffline(true);
      assertThat(device.submit(order(1)).certain()).isTrue();
      assertThat(device.submit(Call.of("make_appointment", "b", day, 9, day, 10)).promised())
          .containsExactly(day, "10");
      assertThat(reconnect(device))
          .allMatch(receipt -> receipt.fate() == Fate.COMMITTED && !receipt.promiseBroken());
    }

    assertThat(rounds).isGreaterThan(30);
    assertThat(orders()).isEqualTo(2L * rounds);
    assertThat(office.stock("BLUE")).isEqualTo(1000 - 3L * rounds);
    assertThat(office.db.number("select count(*) from earmark.event where type = 'result'"))
        .isEqualTo(4L * rounds);
    office.assertSound();
  }

  @Test
  void aDeviceRestoredFromAnOldCopyCannotSpendAReservationTwice() throws IOException {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    office.db.execute("update product set stock = 15 where code = 'BLUE'");
    device.submit(order(5));
    device.close();
    Files.copy(office.files.resolve("ann.mv.db"), office.files.resolve("backup"));
    device = office.device("ann");
    device.submit(order(10));
    device.close();
    Files.copy(
        office.files.resolve("backup"),
        office.files.resolve("ann.mv.db"),
        StandardCopyOption.REPLACE_EXISTING);

    device = office.device("ann");
    device.setOffline(true);
    assertThat(device.submit(order(10)).certain()).isTrue();
    List<Receipt> receipts = reconnect(device);

    assertThat(receipts)
        .extracting(Receipt::fate)
        .containsExactly(Fate.COMMITTED, Fate.ROLLED_BACK);
    assertThat(receipts.get(1).promiseBroken()).isTrue();
    assertThat(office.db.strings("select quantity from orders order by 1"))
        .containsExactly("5", "10");
    assertThat(left(device)).isZero();
  }

  @Test
  void aDeviceThatFindsItselfRestoredStopsCountingOnWhatWasSpent() throws IOException {
    office.outWith("ann", STOCK, PRICE, ORDERS).close();
    Files.copy(office.files.resolve("ann.mv.db"), office.files.resolve("copy.mv.db"));
    office.device("ann").submit(order(10));
    Device copy = office.device("ann", "copy", LocalDevice.Options.DEFAULT);

    assertThat(copy.submit(order(1)).fate()).isEqualTo(Fate.COMMITTED);

    assertThat(left(copy)).isEqualTo("4");
  }

  @Test
  void oneThatIsOlderThanTheRecordsIsNotRunAgain() {
    UUID device = UUID.randomUUID();
    office.as("ann", device).hello();
    Protocol.Batch batch = new Protocol.Batch(0, List.of(sale(1)));
    office.as("ann", device).run(batch);

    office.db.execute(
        "update earmark.device_transaction set tried_at = now() - interval '31 days'");
    await().until(() -> office.db.number("select count(*) from earmark.device_transaction") == 0);

    assertThat(office.as("ann", device).run(batch).answers())
        .extracting(Protocol.Answer::state)
        .containsExactly(Protocol.State.FORGOTTEN);
    assertThat(orders()).isOne();
  }

  @Test
  void theServerKeepsTheDevicesOrderAndRunsCopiesThatRaceOnce() {
    UUID device = UUID.randomUUID();
    office.as("ann", device).hello();
    Protocol.Batch batch =
        new Protocol.Batch(0, LongStream.rangeClosed(1, 10).mapToObj(SyncTest::sale).toList());

    assertThatThrownBy(() -> office.as("ann", device).run(new Protocol.Batch(0, List.of(sale(2)))))
        .hasMessageStartingWith("EM-113");
    List<Protocol.Answers> answers =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> office.as("ann", device).run(batch),
                        task -> new Thread(task).start()))
            .limit(4)
            .toList()
            .stream()
            .map(CompletableFuture::join)
            .toList();

    assertThat(answers)
        .allMatch(
            one ->
                one.answers().stream()
                    .allMatch(answer -> answer.state() == Protocol.State.COMMITTED));
    assertThat(orders()).isEqualTo(10);
  }

  @Test
  void whatADeadGatewayDrewFromTheLeaseIsThereForTheNextAttempt() {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    office.db.execute("update product set stock = 15 where code = 'BLUE'");
    device.submit(order(15));
    String prefix =
        Digests.of("branches of " + office.db.strings("select secret from earmark.device").get(0))
            .substring(0, 16);
    Branch dead =
        new MarkedBranch(office.engine, new UUID(Long.parseUnsignedLong(prefix, 16), 1), Office.DAY)
            .branch();
    dead.use(new LeaseHandle(device.reservations().get(0).id().promise()));
    dead.submit(Request.of(Change.take("product.stock", "BLUE", 15))).orThrow();

    assertThat(reconnect(device)).extracting(Receipt::fate).containsExactly(Fate.COMMITTED);
    assertThat(office.stock("BLUE")).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      alter table orders enable row level security; create policy p on orders using (quantity <> 2) | row-level security
          alter table orders add check (quantity <> 2)                            | violates check constraint
      insert into orders values (gen_random_uuid(), 'x', 'x', 'RED', 2, 1); alter table orders add unique (quantity) initially deferred | unique constraint
      create function f() returns trigger language plpgsql as 'begin raise sqlstate ''U0001'' using message = ''closed''; end'; create trigger t before insert on orders for each row when (new.quantity = 2) execute function f() | closed
      """)
  void oneThatTheDatabaseRefusesIsReportedAndThoseBehindItGoOn(String ddl, String reason) {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    IntStream.of(1, 2, 3).forEach(amount -> device.submit(order(amount)));
    office.db.execute(ddl);

    List<Receipt> receipts = reconnect(device);

    assertThat(receipts)
        .extracting(Receipt::fate)
        .containsExactly(Fate.COMMITTED, Fate.FAILED, Fate.COMMITTED);
    assertThat(receipts.get(1).reason()).contains(reason);
    assertThat(office.stock("BLUE")).isEqualTo(96);
    assertThat(left(device)).isEqualTo("11");
  }

  @Test
  void aMissingPrivilegeFailsNothingForGood() {
    Device device = office.outWith("ann", STOCK, PRICE, ORDERS);
    device.submit(Call.of("book_seat", "IC-10", "Smith", 100));
    device.submit(order(1));
    office.db.execute("revoke insert on orders from office_app");

    assertThatThrownBy(() -> reconnect(device)).hasMessageContaining("lacks a privilege");
    assertThat(device.queued()).as("the one before it has its answer").isOne();
    assertThatThrownBy(() -> device.lease(Duration.ofDays(9)))
        .hasMessageContaining("lacks a privilege");
    assertThat(
            office.db.number(
                "select count(*) from earmark.promise where expires_at > now() + '8 days'"))
        .isOne();

    office.db.execute("grant insert on orders to office_app");
    assertThat(reconnect(device))
        .extracting(Receipt::fate)
        .containsExactly(Fate.COMMITTED, Fate.COMMITTED);
  }

  @Test
  void aQueuedTransactionRunsByItsOwnVersionUntilThatIsRemoved() {
    office.program("procedure which is begin commit 1; end;");
    Device device = office.outWith("ann");
    device.submit(Call.of("which"));
    office.program("procedure which is begin commit 2; end;");
    reconnect(device);
    device.setOffline(true);
    device.submit(Call.of("which"));
    office.admin.programs().remove("which", 2);

    List<Receipt> receipts = reconnect(device);

    assertThat(receipts.get(0).results()).containsExactly("1");
    assertThat(receipts.get(1).promised()).containsExactly("2");
    assertThat(receipts.get(1).reason()).contains("has been removed");
  }

  @Test
  void aTransactionWaitsForReservationsToEndWithoutHoldingUpTheQueue() {
    office.db.execute("update product set stock = 20 where code = 'BLUE'");
    Device holder = office.outWith("bob", STOCK);
    Device device = office.outWith("ann");
    device.submit(order(10).waitingUpTo(Office.DAY));
    device.submit(order(99).waitingUpTo(Duration.ofMillis(1)));
    device.submit(order(1));
    assertThat(reconnect(device))
        .extracting(Receipt::fate)
        .containsExactly(Fate.WAITING, Fate.WAITING, Fate.COMMITTED);
    office.server.reevaluate(() -> true);
    assertThat(reconnect(device))
        .extracting(Receipt::fate)
        .containsExactly(Fate.WAITING, Fate.ROLLED_BACK, Fate.COMMITTED);

    holder.setOffline(false);
    holder.release();
    office.server.reevaluate(() -> true);

    assertThat(reconnect(device))
        .extracting(Receipt::fate)
        .containsExactly(Fate.COMMITTED, Fate.ROLLED_BACK, Fate.COMMITTED);
    assertThat(
            office.db.strings(
                "select concat_ws(' ', type, holder, actor, details) from earmark.event order by id"))
        .containsExactly(
            "notification ann place_order {email,shop,\"Your order of 1 BLUE is on its way.\"}",
            "result ann place_order {committed,44.99}",
            "notification ann place_order {sms,ann,\"The order of shop could not be taken.\"}",
            "result ann place_order {rolled_back}",
            "notification ann place_order {email,shop,\"Your order of 10 BLUE is on its way.\"}",
            "result ann place_order {committed,44.99}");
  }

  @Test
  void aProgramCanTrapABlockedWriteAndKeepsWhatItDidBefore() {
    office.program(
        """
        procedure try is begin
          update product set stock = stock - 1 where code = 'RED';
          begin
            update product set name = 'both', stock = stock - 50;
          exception when blocked then
            insert into datebook values ('2030-01-01', 1, 'short');
          end;
          begin
            update product set name = 'mine' where code = 'BLUE';
          exception when blocked then commit 'twice';
          end;
          commit;
        end;""");
    office.outWith(
        "bob",
        Reservation.valueChange("product.price", "RED"),
        Reservation.valueChange("product.name", "BLUE"));
    Device device = office.device("ann");
    device.sync();

    assertThat(device.submit(Call.of("try")).results()).containsExactly("twice");
    assertThat(office.db.strings("select name from product union all select subject from datebook"))
        .containsExactlyInAnyOrder("Blue thing", "Red thing", "short");
    assertThat(List.of(office.stock("BLUE"), office.stock("RED"))).containsExactly(100L, 39L);
  }

  @Test
  void devicesThatRaceForSeatsAndTimesNeverGetTheSame() {
    office.db.execute(
        "select earmark.remove_table('datebook'); alter table datebook drop constraint datebook_pkey, add id uuid primary key default gen_random_uuid()");
    List<Device> devices = Stream.of("ann", "bob", "cy").map(office::outWith).toList();
    for (Device device : devices) {
      for (int hour = 0; hour < 4; hour++) {
        device.submit(Call.of("book_seat", "IC-10", null, 100));
        device.submit(Call.of("make_appointment", "x", "2030-01-01", hour, "2030-01-02", hour));
      }
    }

    List<List<String>> won =
        devices.stream()
            .map(
                device ->
                    CompletableFuture.supplyAsync(
                        () -> reconnect(device), task -> new Thread(task).start()))
            .toList()
            .stream()
            .flatMap(receipts -> receipts.join().stream())
            .filter(receipt -> receipt.fate() == Fate.COMMITTED)
            .map(Receipt::results)
            .toList();

    assertThat(won).hasSize(8 + 8).doesNotHaveDuplicates();
  }

  @Test
  void aDeviceTopsUpAsItRunsLowAndGivesBackWhatItNoLongerWants() {
    Device device = office.outWith("ann", PRICE, ORDERS);
    device.keep("product.stock", "BLUE", BigDecimal.valueOf(4), BigDecimal.TEN);
    reconnect(device);

    assertThat(device.submit(order(6)).certain()).isTrue();
    assertThat(left(device)).isEqualTo("4");
    device.submit(order(1));
    assertThat(left(device)).isEqualTo("10");
    device.keep("product.stock", "BLUE", BigDecimal.ONE, BigDecimal.valueOf(3));
    device.sync();
    assertThat(left(device)).isEqualTo("3");
    device.cancel(device.reservations().get(2).id());
    assertThat(office.engine.read("product.stock", Key.of("BLUE")).held()).isZero();
  }

  @Test
  void aDelayedRequestCannotGiveBackWhatTheDeviceHasCountedOnSince() {
    Device device = office.outWith("ann", STOCK);
    device.setOffline(false);
    List<Long> delayed = new ArrayList<>();
    office.wire =
        (call, arguments, result, answered) -> {
          if (call.equals("release")) {
            delayed.add((Long) arguments[0]);
            throw Office.cut();
          }
        };
    assertThatThrownBy(device::release).hasMessageStartingWith("EM-401");
    assertThat(device.reservations()).isEmpty();
    device.sync();

    assertThatThrownBy(() -> office.as("ann", device.id()).release(delayed.get(0)))
        .hasMessageStartingWith("EM-113");
    assertThat(left(device)).isEqualTo("15");
  }

  @Test
  void aDeviceSyncsByItselfIfAsked() {
    Device device = office.outWith("ann");
    device.submit(order(1));
    device.close();

    office.device("ann", "ann", new LocalDevice.Options(10, Duration.ZERO, Duration.ofMillis(20)));

    await().until(() -> orders() == 1);
  }
}
