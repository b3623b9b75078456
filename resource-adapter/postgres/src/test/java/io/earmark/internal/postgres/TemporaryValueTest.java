package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.internal.config.Settings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TemporaryValueTest {
  private static final Reservation SEAT = Reservation.valueChange("seat.taken", "4A").showing(true);

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void seats() {
    shop.db.execute(
        """
        create table seat (id text primary key, car int, taken boolean, passenger text);
        insert into seat values ('4A', 1, false), ('9A', 2, false), ('9B', 2, null)""");
  }

  private List<String> taken() {
    return shop.db.strings("select taken from seat order by id");
  }

  private Connection holder(LeaseHandle lease) throws SQLException {
    Connection own = shop.open("select 1");
    shop.using(lease).bind(own);
    return own;
  }

  @ParameterizedTest
  @ValueSource(strings = {"released", "cancelled", "expired"})
  void itIsUndoneIfTheReservationEndsUnused(String how) {
    LeaseHandle lease =
        shop.lease("x", SEAT, Reservation.slot("seat", "car = 2").showing("taken", true));
    assertThat(taken()).containsExactly("t", "t", "t");
    assertThat(shop.leases().reservations(lease).get(0).valueAs(Boolean.class)).isFalse();
    shop.db.execute("update seat set passenger = 'a note' where id = '4A'");

    switch (how) {
      case "released" -> shop.leases().release(lease);
      case "cancelled" ->
          shop.leases().reservations(lease).forEach(one -> shop.leases().cancel(one.id()));
      default -> {
        shop.lapse(lease);
        await().until(() -> shop.db.number("select count(*) from earmark.row_claim") == 0);
      }
    }

    assertThat(taken()).containsExactly("f", "f", "null");
  }

  @Test
  void itStaysInEachRowThatTheHoldersCommittedTransactionWrote() throws SQLException {
    LeaseHandle lease =
        shop.lease("x", SEAT, Reservation.slot("seat", "car = 2").showing("taken", true));
    Connection undone = holder(lease);
    run(undone, "update seat set passenger = 'me' where id = '9B'");
    undone.rollback();
    Connection done = holder(lease);
    run(
        done,
        "update seat set taken = true where id = '4A'; update seat set passenger = 'me' where id = '9A'");
    shop.leases().release(lease);
    done.commit();

    await().until(() -> shop.db.number("select count(*) from earmark.row_claim") == 0);
    assertThat(taken()).containsExactly("t", "t", "null");
  }

  @Test
  void theNextHolderSeesTheTrueValueThoughTheRowWasLockedWhenTheLastEnded() throws SQLException {
    LeaseHandle first = shop.lease("x", SEAT);
    Connection reader = shop.open("select from seat for update");
    shop.leases().release(first);
    assertThat(taken()).startsWith("t");
    reader.rollback();

    LeaseHandle second = shop.lease("y", SEAT);

    assertThat(shop.leases().reservations(second).get(0).value()).isEqualTo("false");
    assertThat(taken()).startsWith("t");
  }

  @Test
  void noUpdateBuildsOnAValueWhoseUndoIsOwed() {
    LeaseHandle lease =
        shop.lease("x", SEAT, Reservation.valueChange("seat.car", "9A").showing(99));
    shop.engine.close();
    shop.lapse(lease);

    for (String write :
        List.of(
            "update seat set taken = true, passenger = 'me' where id = '4A'",
            "update seat set car = car + 1 where id = '9A'",
            "update seat set id = '4Z' where id = '4A'")) {
      shop.assertStopped(write, "40001", "temporary value");
    }
    shop.db.execute("delete from seat where id = '4A'; insert into seat values ('4A', 1, true)");
    shop.server(Settings.DEFAULT).leases(Caller.ANONYMOUS).release(lease);

    assertThat(taken()).startsWith("t");
    assertThat(shop.db.number("select car from seat where id = '9A'")).isEqualTo(2);
    assertThat(shop.db.number("select count(*) from earmark.row_claim")).isZero();
  }

  @Test
  void anUndoFollowsARenamedColumnAndForgetsADroppedOne() {
    LeaseHandle lease =
        shop.lease("x", SEAT, Reservation.valueChange("seat.passenger", "9A").showing("held"));
    shop.db.execute("alter table seat rename taken to sold; alter table seat drop passenger");
    assertFails(
        () -> shop.lease("y", Reservation.valueChange("seat.sold", "4A")), ErrorCode.CONFLICT);
    shop.db.execute("alter table seat add taken boolean");

    shop.leases().release(lease);

    assertThat(shop.db.strings("select sold from seat order by id")).startsWith("f");
    assertThat(taken()).containsOnly("null");
    shop.db.execute("update seat set car = 5; select earmark.remove_table('seat')");
  }

  @Test
  void aWriterThatMetTheLapsedLeaseDoesNotHoldUpTheUndo() throws SQLException {
    LeaseHandle lease = shop.lease("x", Reservation.slot("seat", "car = 2").showing("taken", true));
    shop.engine.close();
    shop.lapse(lease);
    Connection writer = shop.open("insert into seat values ('9C', 2)");

    shop.server(Settings.DEFAULT);

    await().untilAsserted(() -> assertThat(taken()).containsExactly("f", "f", "null"));
    shop.db.execute("update seat set taken = true where id = '9A'");
    writer.commit();
    await().untilAsserted(() -> assertThat(shop.events()).containsExactly("expired lease x"));
  }

  @Test
  void aSlotWaitsForAnUndoThatWouldMoveARowIntoIt() {
    LeaseHandle lease = shop.lease("x", SEAT);
    shop.db.execute("alter table seat add constraint stuck check (taken or id <> '4A')");
    shop.leases().cancel(shop.leases().reservations(lease).get(0).id());
    Leases impatient = shop.server(Shop.IMPATIENT).leases(Caller.ANONYMOUS);

    assertFails(
        () -> impatient.grant(Shop.HOUR, Reservation.slot("seat", "taken = false")),
        ErrorCode.BUSY,
        "temporary value");
  }

  @Test
  void aValueUseGetsTheTrueValueAndNotTheTemporaryOne() {
    shop.lease("x", SEAT, Reservation.slot("seat", "car = 2").showing("taken", true));

    LeaseHandle reader =
        shop.lease(
            "y",
            Reservation.valueUse("seat.taken", "4A"),
            Reservation.valueUse("seat.taken", "9B"));

    assertThat(shop.leases().reservations(reader))
        .extracting(Reserved::value)
        .containsExactly("false", null);
  }

  @Test
  void aRepeatMayAskForTheSameValueButForNoOther() {
    Reservation.OfCell plain = Reservation.valueChange("seat.taken", "9A");
    LeaseHandle lease = shop.lease("x", SEAT, plain);

    shop.leases().reserve(lease, SEAT);
    assertFails(
        () -> shop.leases().reserve(lease, plain.showing(true)),
        ErrorCode.BAD_VALUE,
        "Cancel that");
    assertFails(
        () ->
            shop.leases()
                .reserve(lease, Reservation.valueChange("seat.taken", "4A").showing(false)),
        ErrorCode.BAD_VALUE);
    Reservation.OfCell fresh = Reservation.valueChange("seat.taken", "9B");
    assertFails(
        () -> shop.leases().reserve(lease, fresh, fresh.showing(true)), ErrorCode.BAD_VALUE);

    assertThat(shop.leases().reservations(lease)).hasSize(2);
    assertThat(taken()).containsExactly("t", "f", "null");
  }

  @Test
  void anUndoThatAConstraintRejectsIsRecordedAndHoldsUpNoOther() {
    LeaseHandle lease =
        shop.lease("x", SEAT, Reservation.valueChange("seat.taken", "9A").showing(true));
    shop.db.execute("alter table seat add constraint stuck check (taken or id <> '4A')");

    shop.leases().release(lease);
    assertThat(taken()).startsWith("t", "f");
    assertThat(shop.db.strings("select failure from earmark.row_claim"))
        .singleElement()
        .asString()
        .contains("stuck");

    shop.db.execute(
        "alter table seat drop constraint stuck; update earmark.row_claim set retry_at = now()");
    await().untilAsserted(() -> assertThat(taken()).startsWith("f"));
  }
}
