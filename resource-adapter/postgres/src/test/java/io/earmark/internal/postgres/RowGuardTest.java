package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.inBackground;
import static io.earmark.internal.postgres.Shop.prepare;
import static io.earmark.internal.postgres.Shop.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Reservation;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.owner.Verb;
import io.earmark.internal.owner.Verdict;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RowGuardTest {
  private static final String REFUSED = "23514";
  private static final String STALE = "40001";
  private static final Reservation SEAT = Reservation.valueChange("seat.passenger", "4A");
  private static final Reservation CAR = Reservation.slot("seat", "car = 2");

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void seats() {
    shop.db.execute(
        """
        create table seat (id text primary key, car int, passenger text, note json);
        insert into seat values ('4A', 1), ('4B', 1), ('4C', 1), ('9A', 2), ('9B', 3);
        select earmark.add_table('seat')""");
  }

  private static String at(String isolation) {
    return "set transaction isolation level " + isolation + ";";
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void plainSqlMayDoAllButWhatAReservationCovers(String isolation) throws SQLException {
    shop.lease(
        "agency",
        SEAT,
        CAR,
        Reservation.valueUse("seat.car", "4B"),
        Reservation.sharedValueChange("seat.passenger", "4C"),
        Reservation.sharedSlot("seat", "car = 3"));

    for (String write :
        List.of(
            "update seat set passenger = 'me' where id = '4A'",
            "delete from seat where id = '4A'",
            "insert into seat values ('4A') on conflict (id) do update set passenger = 'me'",
            "update seat set note = '{}' where id = '9A'",
            "delete from seat where id = '9A'",
            "insert into seat values ('9C', 2)",
            "update seat set car = 2 where id = '9B'",
            "update seat set car = 5 where id = '9A'",
            "delete from seat where id = '4B'",
            "update seat set id = '4Z' where id = '4B'",
            "delete from seat where id = '4C'",
            "truncate seat",
            "select earmark.bind('guess'); update seat set passenger = 'me' where id = '4A'")) {
      shop.assertStopped(at(isolation) + write, REFUSED, "EM-104", "of agency has a", "until 20");
    }
    shop.open(
            at(isolation)
                + """
                update seat set note = '{}', passenger = passenger where id = '4A';
                update seat set car = 7, passenger = 'me' where id in ('4B', '4C');
                insert into seat values ('9D', 3), ('9E', null);
                delete from seat where id = '9B'""")
        .commit();

    assertThat(shop.db.number("select count(*) from seat")).isEqualTo(6);
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void onlyAConnectionBoundToATransactionThatUsesTheLeaseMayWrite(String isolation)
      throws SQLException {
    LeaseHandle lease = shop.lease("agency", SEAT, CAR);
    String writes =
        "update seat set passenger = 'me' where id = '4A'; insert into seat values ('9C', 2)";
    Branch stranger = shop.using(shop.lease("other"));
    Connection theirs = shop.open(at(isolation) + "select 1");
    stranger.bind(theirs);
    assertThatThrownBy(() -> run(theirs, writes)).hasMessageContaining("EM-104");

    // The snapshot is older than the branch.
    Connection own = shop.open(at(isolation) + "select from seat");
    Branch holder = shop.begin();
    holder.bind(own);
    holder.use(lease);
    run(
        own,
        writes + "; select set_config('test.stolen', current_setting('earmark.tokens'), false)");
    commit(holder);
    own.commit();

    assertThat(shop.db.number("select count(*) from seat where passenger = 'me' or id = '9C'"))
        .isEqualTo(2);
    assertThatThrownBy(
            () -> run(own, "select earmark.bind(current_setting('test.stolen')); delete from seat"))
        .hasMessageContaining("EM-104");
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void aSnapshotFromBeforeAGrantCannotMissIt(String isolation) throws SQLException {
    Map<String, Reservation> writes =
        Map.of(
            "update seat set passenger = 'me' where id = '4A'",
            SEAT,
            "truncate seat",
            SEAT,
            "insert into seat values ('9C', 2)",
            CAR,
            "delete from seat where id = '4B'",
            Reservation.valueUse("seat.car", "4B"));
    for (Map.Entry<String, Reservation> write : writes.entrySet()) {
      Connection old = shop.open(at(isolation) + "select 1");
      LeaseHandle lease = shop.lease("agency", write.getValue());

      assertThat(
              catchThrowableOfType(SQLException.class, () -> run(old, write.getKey()))
                  .getSQLState())
          .isEqualTo(isolation.equals("read committed") ? REFUSED : STALE);
      old.rollback();
      shop.leases().release(lease);
    }
    Connection elsewhere = shop.open(at(isolation) + "select 1");
    shop.lease("agency", SEAT);
    run(elsewhere, "update seat set passenger = 'me' where id = '4C'");
  }

  @Test
  void aGrantWaitsForAWriteThatItWouldHaveStoppedAndForNoOtherRowsWriter() throws SQLException {
    Leases impatient = shop.server(IMPATIENT).leases(Caller.ANONYMOUS);
    Connection writer =
        shop.open(
            "update seat set passenger = 'me' where id = '4A'; insert into seat values ('9C', 2)");

    assertFails(
        () -> impatient.grant(HOUR, SEAT),
        ErrorCode.BUSY,
        "the row of seat.passenger[4A] stayed locked");
    assertFails(
        () -> impatient.grant(HOUR, CAR),
        ErrorCode.BUSY,
        "each transaction that has written to seat");
    shop.lease("other", Reservation.valueChange("seat.passenger", "4B"));
    CompletableFuture<LeaseHandle> waiting = inBackground(() -> shop.lease("agency", SEAT, CAR));
    shop.awaitLockWait();
    shop.db.execute("update seat set passenger = 'you' where id = '4C'");
    writer.commit();

    assertThat(shop.leases().reservations(waiting.join()).get(0).value()).isEqualTo("me");
  }

  @ParameterizedTest
  @ValueSource(strings = {"read committed", "repeatable read", "serializable"})
  void aReservationEndsWithItsDeadlineThoughNoServerRuns(String isolation) throws SQLException {
    LeaseHandle lease = shop.lease("agency", SEAT, CAR);
    shop.engine.close();
    shop.lapse(lease);

    Connection first =
        shop.open(
            at(isolation)
                + "update seat set passenger = 'me' where id = '4A'; insert into seat values ('9C', 2)");
    shop.open("insert into seat values ('9D', 2)").commit();
    first.commit();
    shop.db.execute("update earmark.owner set deadline = now() + interval '1h'");

    Leases later = shop.server(Settings.DEFAULT).leases(Caller.ANONYMOUS);
    assertFails(() -> later.renew(lease, Duration.ofHours(3)), ErrorCode.ENDED, "expired");
  }

  @Test
  void aPreparedTransactionKeepsTheSlotThatItWroteUnderThoughItsLeaseEnds() throws SQLException {
    LeaseHandle lease = shop.lease("agency", CAR, Reservation.slot("seat", "car = 3"));
    Branch holder = shop.using(lease);
    Connection own = shop.open("select 1");
    holder.bind(own);
    String gid = "'" + shop.db.name() + "'";
    run(own, "insert into seat values ('9C', 2); prepare transaction " + gid);
    prepare(holder);
    shop.leases().revoke(lease, "unpaid");

    shop.assertStopped(
        "insert into seat values ('9D', 2)", REFUSED, "until its last transaction has ended");
    shop.db.execute("insert into seat values ('9E', 3)");
    assertThat(holder.end(Verb.COMMIT, null)).isEqualTo(Verdict.DONE);
    shop.assertStopped("insert into seat values ('9D', 2)", REFUSED);
    shop.db.execute("commit prepared " + gid);

    shop.db.execute("insert into seat values ('9D', 2)");
    await().until(() -> shop.db.number("select count(*) from earmark.row_claim") == 0);
  }

  @Test
  void nobodyMayMoveAReservedRowUnderAnotherLeasesSlot() throws SQLException {
    shop.lease("traveller", SEAT);
    Branch holder = shop.using(shop.lease("agency", CAR));
    Connection own = shop.open("select 1");
    holder.bind(own);
    run(own, "update seat set car = 2 where id = '4B'");

    assertThatThrownBy(() -> run(own, "update seat set car = 2 where id = '4A'"))
        .hasMessageContaining("of traveller");
  }

  @Test
  void aHolderMayDeleteItsReservedRowWhichEndsTheReservation() throws SQLException {
    LeaseHandle lease = shop.lease("agency", SEAT);
    Connection own = shop.open("select 1");
    shop.using(lease).bind(own);
    run(own, "delete from seat where id = '4A'");
    own.commit();

    assertThat(shop.leases().reservations(lease)).isEmpty();
    shop.db.execute("insert into seat values ('4A')");
  }

  @Test
  void renamingAReservedColumnDoesNotOpenIt() {
    shop.lease("agency", SEAT);
    shop.db.execute(
        "alter table seat rename passenger to traveller; alter table seat rename id to code");
    shop.assertStopped("update seat set traveller = 'me' where code = '4A'", REFUSED);
    shop.db.execute("update seat set traveller = 'me' where code = '4B'");

    shop.lease("agency", Reservation.slot("seat", "code > '9' and car = 2"));
    shop.db.execute("alter table seat rename car to coach; alter table seat rename to place");
    shop.assertStopped("delete from place where code = '9A'", REFUSED, "place where");
  }

  @ParameterizedTest
  @ValueSource(strings = {"text", "numeric", "date using date '2030-01-01' + car"})
  void retypingAColumnDoesNotOpenItsSlot(String type) {
    LeaseHandle lease = shop.lease("agency", CAR);
    shop.db.execute("alter table seat alter car type " + type);
    Reservation next = Reservation.slot("seat", "id = '4A'");

    shop.assertStopped("delete from seat where id = '9A'", REFUSED);
    assertFails(() -> shop.lease("other", next), ErrorCode.BAD_PREDICATE, "type has changed");
    shop.leases().release(lease);
    shop.lease("other", next);
    shop.db.execute("delete from seat where id = '9A'");
  }

  @Test
  void wideningAnIntegerLeavesItsSlotAsItWas() {
    shop.lease("agency", CAR);
    shop.db.execute("alter table seat alter car type bigint; delete from seat where id = '9B'");

    shop.assertStopped("delete from seat where id = '9A'", REFUSED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"repeatable read", "serializable"})
  void aSnapshotFromBeforeAnEndIsToldToTryAgain(String isolation) throws SQLException {
    shop.stock("A", 5);
    LeaseHandle released = shop.lease("agency", SEAT, Reservation.escrow(Shop.STOCK, "A", 5));
    LeaseHandle kept = shop.lease("other", CAR);
    Map<String, Connection> writers = new HashMap<>();
    for (String write :
        List.of(
            "delete from seat where id = '4A'",
            "delete from seat where id = '9A'",
            "update product set stock = 0")) {
      writers.put(write, shop.open(at(isolation) + "select 1"));
    }
    shop.leases().cancel(shop.leases().reservations(kept).get(0).id());
    shop.leases().release(released);

    writers.forEach(
        (write, old) ->
            assertThat(
                    catchThrowableOfType(SQLException.class, () -> run(old, write)).getSQLState())
                .as(write)
                .isEqualTo(STALE));
  }

  @Test
  void anApplicationsRoleNeedsNoGrantAndCannotPoseAsABatch() {
    String role = "app_" + shop.db.name();
    shop.lease("agency", SEAT);
    shop.db.execute("create role %1$s; grant all on seat to %1$s".formatted(role));
    String as = "set role " + role + ";";

    shop.db.execute(as + "update seat set passenger = 'me' where id = '4B'");
    shop.assertStopped(as + "update seat set passenger = 'me'", REFUSED);
    shop.assertStopped(as + "select secret from earmark.promise", "42501");
    shop.assertStopped(
        as + "update earmark.lane set writer = pg_current_xact_id(), seen_at = now()", "42501");
  }
}
