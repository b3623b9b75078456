package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.IMPATIENT;
import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Caller;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Reservation;
import io.earmark.internal.engine.Branch;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The indirect ways in which a slot could come to cover what others have claimed. */
class SlotOverlapTest {
  private static final Reservation SCARCE = Reservation.slot("product", "a = 1 and stock < 5");
  private static final Reservation BOTH = Reservation.slot("product", "a = 1 and b = 1");
  private static final Reservation CELL_A = Reservation.valueChange("product.a", "A");
  private static final Reservation CELL_B = Reservation.valueChange("product.b", "A");
  private static final String MOVE = "update product set a = 1";

  @RegisterExtension final Shop shop = new Shop();

  @BeforeEach
  void product() {
    shop.db.execute(
        """
        alter table product add a int default 0, add b int default 0,
          add low boolean generated always as (stock < 5) stored,
          add big boolean generated always as (b > 5) stored""");
    shop.stock("A", 10);
  }

  private Leases impatient() {
    return shop.server(IMPATIENT).leases(Caller.ANONYMOUS);
  }

  @ParameterizedTest
  @CsvSource({"hold, read committed", "quota, repeatable read", "lease, serializable"})
  void anUpdateCannotBringAClaimedItemUnderASlot(String claim, String isolation) {
    switch (claim) {
      case "hold" -> shop.holding("A", 8);
      case "quota" -> shop.quota("A", 8);
      default -> shop.lease("y", Reservation.escrow(STOCK, "A", 8));
    }
    shop.lease("x", SCARCE);

    shop.assertStopped(
        "set transaction isolation level " + isolation + ";" + MOVE,
        "23514",
        "product.stock[A] comes under a slot");
    shop.db.execute("update product set a = 2, name = 'other'");
  }

  @Test
  void aHolderMayPullInARowOnlyIfTheClaimsOnItAreItsOwn() throws SQLException {
    LeaseHandle other = shop.lease("y", Reservation.escrow(STOCK, "A", 2));
    Branch holder =
        shop.using(
            shop.lease(
                "x", Reservation.slot("product", "a = 1"), Reservation.escrow(STOCK, "A", 2)));
    holder.submit(take("A", 3)).orThrow();
    Connection first = shop.open("select 1");
    holder.bind(first);
    run(first, "savepoint bound");
    assertThatThrownBy(() -> run(first, MOVE)).hasMessageContaining("comes under a slot");

    run(first, "rollback to bound");
    shop.leases().release(other);
    run(first, MOVE);
    commit(holder);
    first.commit();

    shop.awaitStored("A", 7);
  }

  @Test
  void noClaimIsGrantedOnARowThatIsBeingMovedUnderASlot() throws SQLException {
    shop.lease("x", SCARCE);
    Reservation escrow = Reservation.escrow(STOCK, "A", 8);
    Connection writer = shop.open(MOVE);

    assertFails(() -> impatient().grant(HOUR, escrow), ErrorCode.BUSY);
    writer.commit();
    assertFails(() -> shop.lease("y", escrow), ErrorCode.CONFLICT);
  }

  @Test
  void aRowWaitsForItsCommittedChangeBeforeItComesUnderASlot() throws SQLException {
    shop.lease("x", SCARCE);
    Connection writer = shop.open("update product set name = 'locked'");
    commit(shop.holding("A", 8));

    assertThatThrownBy(() -> run(writer, MOVE)).hasMessageContaining("could not serialize");
  }

  @Test
  void aGeneratedColumnChangesWithThoseThatItIsMadeFrom() {
    shop.lease("x", Reservation.slot("product", "low"));

    assertFails(() -> shop.holding("A", 8), ErrorCode.CONFLICT);
    assertFails(
        () -> shop.lease("y", Reservation.valueChange("product.big", "A")),
        ErrorCode.BAD_REQUEST,
        "generated");
  }

  @Test
  void aTemporaryValueCannotMoveARowOutOfItsSlotByAGeneratedColumn() {
    assertFails(
        () -> shop.lease("x", Reservation.slot("product", "not big").showing("b", 9)),
        ErrorCode.BAD_VALUE,
        "out of the slot");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aTerminationWaitsWhileItsTriggerWouldBreakAReservation(boolean cell) {
    shop.db.execute(
        """
        create function flag() returns trigger language plpgsql as
          'begin new.b := new.b + 1; new.a := (new.stock < 5)::int; return new; end';
        create trigger flag before update on product for each row execute function flag()""");
    LeaseHandle lease = shop.lease("x", cell ? CELL_A : Reservation.slot("product", "a = 1"));
    commit(shop.holding("A", 1));
    shop.awaitStored("A", 9);

    commit(shop.holding("A", 7));

    await()
        .until(
            () ->
                shop.db.number(
                        "select count(*) from earmark.item where failure like '%let a trigger%'")
                    == 1);
    assertThat(shop.stored("A")).isEqualTo(9);
    shop.leases().release(lease);
    shop.awaitStored("A", 2);
  }

  @Test
  void aCellCannotExtendItsLeasesSlotOverAnothersCell() {
    LeaseHandle first = shop.lease("first", CELL_A);
    assertFails(() -> shop.lease("x", BOTH, CELL_B), ErrorCode.CONFLICT, "product.a[A]");
    LeaseHandle second = shop.lease("x", BOTH);

    assertFails(() -> shop.leases().reserve(second, CELL_B), ErrorCode.CONFLICT, "product.a[A]");
    shop.leases().release(first);
    shop.leases().reserve(second, CELL_B);
  }

  @Test
  void aCellCannotExtendItsLeasesSlotOverAnothersItem() {
    shop.quota("A", 8);
    LeaseHandle lease = shop.lease("x", SCARCE);

    assertFails(() -> shop.leases().reserve(lease, CELL_A), ErrorCode.CONFLICT, "product.stock[A]");
  }

  @Test
  void aSharedCellCannotExtendASharedSlotOverAnExclusiveCell() {
    shop.lease("first", CELL_A);
    shop.lease("second", Reservation.sharedSlot("product", "a = 1 and b = 1"));

    assertFails(
        () -> shop.lease("x", Reservation.sharedValueChange("product.b", "A")),
        ErrorCode.CONFLICT,
        "second");
  }

  @Test
  void aSlotIsNotGrantedOverAClaimWhoseOwnerHasGone() {
    shop.lease("x", Reservation.valueUse("product.a", "A"));
    Branch branch = shop.holding("A", 1);
    // What a grant finds if the transaction commits between its two reads.
    shop.db.execute("delete from earmark.owner where id = '" + branch.id() + "'");

    assertFails(
        () -> impatient().grant(HOUR, Reservation.slot("product", "true")),
        ErrorCode.BUSY,
        "did not reach its row");
  }

  @Test
  void aLeasesOwnReservationsNeverCrowdOutItsSlot() {
    shop.db.execute("insert into product select n, 'thing', 1 from generate_series(1, 1000) n");
    LeaseHandle lease =
        shop.lease(
            "x",
            IntStream.rangeClosed(1, 1000)
                .mapToObj(n -> Reservation.valueChange("product.name", Integer.toString(n)))
                .toArray(Reservation[]::new));

    shop.leases().reserve(lease, Reservation.slot("product", "true"));

    assertThat(shop.leases().reservations(lease)).hasSize(1001);
  }
}
