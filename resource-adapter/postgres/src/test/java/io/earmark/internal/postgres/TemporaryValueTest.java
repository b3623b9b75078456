package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.LeaseHandle;
import io.earmark.Reservation;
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
  void anUndoNeverOverwritesWhatSomeoneWroteAfterTheEnd() {
    LeaseHandle lease = shop.lease("x", SEAT);
    shop.engine.close();
    shop.lapse(lease);

    shop.assertStopped(
        "update seat set taken = true, passenger = 'me' where id = '4A'",
        "40001",
        "temporary value");
    shop.db.execute("update seat set taken = null where id = '4A'");
    shop.server(Settings.DEFAULT).leases(Caller.ANONYMOUS).release(lease);

    assertThat(taken()).startsWith("null");
    assertThat(shop.db.number("select count(*) from earmark.row_claim")).isZero();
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
