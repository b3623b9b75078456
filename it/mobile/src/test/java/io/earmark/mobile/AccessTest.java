package io.earmark.mobile;

import static io.earmark.mobile.GuaranteeTest.order;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Caller;
import io.earmark.Reservation;
import io.earmark.device.Device;
import io.earmark.device.Device.View;
import io.earmark.internal.wire.Protocol;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** No caller reaches another's device, lease or rows, and nobody reaches what no policy gives. */
class AccessTest {

  @RegisterExtension final Office office = new Office();

  private static List<Consumer<Protocol>> everyCall() {
    return List.of(
        Protocol::hello,
        server -> server.program("place_order", 1),
        server -> server.table("product"),
        server -> server.run(new Protocol.Batch(0, List.of())),
        server -> server.lease(0),
        server -> server.prolong(new Protocol.Term(1000)),
        server -> server.release(1),
        server -> server.reserve(new Protocol.Wishes(1, List.of(), false)),
        server -> server.cancel(1, 1),
        server ->
            server.list(new Protocol.Scan("product", List.of(), "true", false, null, List.of())),
        server -> server.fetch(new Protocol.Fetch("product", List.of(), Map.of())));
  }

  @Test
  void itIsClosedToWhoeverNoPolicyNames() {
    UUID device = UUID.randomUUID();

    assertThatThrownBy(() -> office.server.serve(Caller.ANONYMOUS, device))
        .hasMessageStartingWith("EM-109");
    assertThatThrownBy(() -> office.server.serve(Caller.of("eve", "visitors"), device))
        .hasMessageStartingWith("EM-109");
    office.db.execute("delete from earmark.policy");
    assertThatThrownBy(() -> office.as("ann", device)).hasMessageStartingWith("EM-109");
  }

  @Test
  void noCallReachesAnotherPrincipalsDeviceOrOneThatWasRemoved() {
    UUID anns = office.outWith("ann", GuaranteeTest.STOCK).id();

    assertThat(everyCall()).hasSize(Protocol.class.getDeclaredMethods().length);
    everyCall()
        .forEach(
            call ->
                assertThatThrownBy(() -> call.accept(office.as("bob", anns)))
                    .hasMessageMatching("EM-(109|214) .*"));
    office.admin.devices().remove(anns);
    everyCall()
        .forEach(
            call ->
                assertThatThrownBy(() -> call.accept(office.as("ann", anns)))
                    .hasMessageMatching("EM-(109|214) .*"));
  }

  @Test
  void aTransactionThatNamesAnothersLeaseGetsNothingOfIt() {
    Device ann =
        office.outWith(
            "ann", GuaranteeTest.STOCK, GuaranteeTest.PRICE, Reservation.slot("datebook", "true"));
    office.db.execute("update product set stock = 15 where code = 'BLUE'");
    Device bob = office.outWith("bob");
    UUID lease = ann.reservations().get(0).id().promise();
    Protocol.Trail trail = new Protocol.Trail(Set.of(), Map.of(), Set.of(1, 2, 3));

    List<Protocol.Answer> answers =
        office
            .as("bob", bob.id())
            .run(
                new Protocol.Batch(
                    0,
                    List.of(
                        new Protocol.Transaction(
                            UUID.randomUUID(),
                            1,
                            "place_order",
                            1,
                            order(1).arguments(),
                            lease,
                            true,
                            trail,
                            0),
                        new Protocol.Transaction(
                            UUID.randomUUID(),
                            2,
                            "make_appointment",
                            1,
                            List.of("x", "2030-01-01", "1", "2030-01-01", "2"),
                            lease,
                            true,
                            trail,
                            0))))
            .answers();

    assertThat(answers)
        .extracting(Protocol.Answer::state)
        .containsExactly(Protocol.State.ROLLED_BACK, Protocol.State.FAILED);
    assertThat(answers.get(1).reason())
        .contains("blocks this write")
        .doesNotContain("ann", lease.toString().substring(0, 8));
    bob.setOffline(false);
    assertThatThrownBy(() -> bob.reserve(Reservation.slot("datebook", "hour = 1")))
        .hasMessage("EM-108 Somebody else has a claim on some of that.");
  }

  @Test
  void aDeviceReadsAndReservesOnlyTheRowsAndColumnsOfItsPolicies() {
    Device ann = office.outWith("ann");
    Device bob = office.outWith("bob");
    for (Device device : List.of(ann, bob)) {
      device.setOffline(false);
      device.submit(order(1));
      device.cache("orders", List.of(), "true");
    }
    String anns = office.db.strings("select id from orders where seller = 'ann'").get(0);
    Protocol server = office.as("bob", bob.id());

    assertThat(bob.rows(View.COMMITTED, "orders", "true"))
        .extracting(row -> row.get("seller"))
        .containsExactly("bob");
    assertThat(bob.rows(View.COMMITTED, "product", "true"))
        .noneMatch(row -> row.containsKey("cost"));
    assertThat(
            server.fetch(new Protocol.Fetch("orders", List.of("price"), Map.of(anns, ""))).gone())
        .containsExactly(anns);
    assertThatThrownBy(
            () -> server.fetch(new Protocol.Fetch("product", List.of("cost"), Map.of("BLUE", ""))))
        .hasMessageStartingWith("EM-109");
    assertThatThrownBy(
            () ->
                server.list(
                    new Protocol.Scan("product", List.of(), "cost > 10", false, null, List.of())))
        .hasMessageContaining("has no column cost");
    assertThatThrownBy(() -> server.table("earmark.device")).hasMessageStartingWith("EM-109");
    assertThatThrownBy(() -> bob.reserve(Reservation.valueUse("product.cost", "BLUE")))
        .hasMessageStartingWith("EM-109");
    assertThatThrownBy(() -> bob.reserve(Reservation.valueUse("orders.price", anns)))
        .hasMessageStartingWith("EM-203");
    assertThatThrownBy(() -> bob.reserve(Reservation.slot("orders", "quantity = 1")))
        .hasMessageStartingWith("EM-109");
    assertThatThrownBy(() -> bob.reserve(Reservation.sharedSlot("product", "cost > 30")))
        .hasMessageContaining("has no column cost");
    assertThatThrownBy(() -> bob.reserve(Reservation.sharedSlot("orders", "quantity = 1")))
        .hasMessageStartingWith("EM-109");
    bob.reserve(Reservation.slot("orders", "seller = 'bob'"));

    office.admin.policies().remove("orders");
    bob.sync();
    assertThat(bob.rows(View.COMMITTED, "orders", "true")).isEmpty();
    assertThat(bob.reservations()).isEmpty();
  }

  @Test
  void aDeviceRunsOnlyItsProgramsAndReservesWithinItsLimits() {
    office.admin.programs().add("procedure secret is begin delete from orders; commit; end;");
    Device device = office.outWith("ann");
    Protocol server = office.as("ann", device.id());
    Protocol.Transaction forged =
        new Protocol.Transaction(
            UUID.randomUUID(), 1, "secret", 1, List.of(), null, false, null, 0);

    assertThat(device.programs()).hasSize(3);
    assertThatThrownBy(() -> server.program("secret", 1)).hasMessageStartingWith("EM-214");
    assertThat(server.run(new Protocol.Batch(0, List.of(forged))).answers().get(0).reason())
        .isEqualTo("No policy lets ann run 'secret'.");
    office.db.execute("update earmark.policy set max_amount = 14 where name = 'reserving'");
    office.admin.programs().remove("book_seat", null);
    device.setOffline(false);
    assertThatThrownBy(() -> device.reserve(Reservation.sharedSlot("train", "true")))
        .hasMessage("EM-109 No program of ann writes train.");
    assertThatThrownBy(() -> device.reserve(GuaranteeTest.STOCK))
        .hasMessageStartingWith("EM-109")
        .hasMessageContaining("14 of an item");
  }

  @Test
  void theApplicationsRoleCannotWriteADevicesRecordsAndAnObserverCannotReadItsSecret() {
    UUID device = office.outWith("ann").id();
    office.db.execute(
        "create role office_watch; select earmark.set_access('office_watch', 'observe')");

    assertThatThrownBy(
            () ->
                office.db.execute(
                    "set role office_app; select earmark.enter_device('"
                        + device
                        + "', 'guess', null, true)"))
        .hasMessageContaining("There is no device");
    assertThatThrownBy(
            () ->
                office.db.execute(
                    "set role office_app; select earmark.record_run('"
                        + device
                        + "', null, gen_random_uuid(), 1, 'p', 1, '{}', 'committed', '{}', null, '0', '{}')"))
        .hasMessageContaining("There is no device");
    assertThatThrownBy(
            () -> office.db.execute("set role office_watch; select secret from earmark.device"))
        .hasMessageContaining("permission denied");
  }
}
