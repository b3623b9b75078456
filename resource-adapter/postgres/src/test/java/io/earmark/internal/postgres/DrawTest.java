package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static io.earmark.internal.postgres.Shop.add;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.Caller;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.Range;
import io.earmark.Reservation;
import io.earmark.internal.engine.Branch;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Which quota or lease pays for a change. */
class DrawTest {
  @RegisterExtension final Shop shop = new Shop();

  private LeaseHandle lease(long amount) {
    return shop.lease("agency", Reservation.escrow(STOCK, "A", amount));
  }

  private long left(LeaseHandle lease) {
    return shop.leases().reservations(lease).get(0).take().longValueExact();
  }

  @Test
  void aHoldFromBeforeTheQuotaDoesNotUseItUp() {
    shop.stock("A", 10);
    Branch branch = shop.holding("A", 5);
    branch.quotas(Caller.ANONYMOUS).begin(Range.take(STOCK, "A", 5));

    branch.submit(take("A", 1)).orThrow();

    assertThat(shop.available("A")).isZero();
    branch.submit(take("A", 4)).orThrow();
    commit(branch);
    shop.awaitStored("A", 0);
  }

  @Test
  void aLeasePaysOnlyForWhatIsTakenAfterItIsUsedAndGetsItBackLast() {
    shop.stock("A", 100);
    LeaseHandle lease = lease(50);
    Branch branch = shop.holding("A", 10);

    branch.submit(take("A", 3).using(lease)).orThrow();
    assertThat(left(lease)).isEqualTo(47);
    branch.submit(add("A", 11)).orThrow();
    commit(branch);

    shop.awaitStored("A", 98);
    assertThat(left(lease)).isEqualTo(48);
  }

  @Test
  void aRequestDrawsOnWhatItNamesThenOnQuotasThenOnLeases() {
    shop.stock("A", 100);
    LeaseHandle north = lease(10);
    LeaseHandle south = lease(10);
    Branch branch = shop.begin();

    branch.submit(take("A", 3).using(north)).orThrow();
    branch.submit(take("A", 4).using(south)).orThrow();
    branch.use(shop.quota("A", 2));
    branch.submit(take("A", 3)).orThrow();
    commit(branch);

    assertThat(List.of(left(north), left(south))).containsExactly(6L, 6L);
    shop.awaitStored("A", 90);
  }

  @Test
  void aChangeBeyondItsQuotaStillUsesItOnARowThatTheTransactionHasWritten() throws SQLException {
    shop.stock("A", 4);
    Branch branch = shop.using(shop.quota("A", 2));
    Connection own = shop.open("update product set stock = 3");
    branch.bind(own);

    assertThat(branch.submit(take("A", 4))).isInstanceOf(Outcome.Refused.class);
    branch.submit(take("A", 3)).orThrow();

    own.commit();
    commit(branch);
    shop.awaitStored("A", 0);
  }
}
