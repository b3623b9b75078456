package io.earmark.faults.failover;

import static io.earmark.faults.failover.Shop.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Terms;
import io.earmark.faults.Narayana;
import jakarta.transaction.RollbackException;
import jakarta.transaction.TransactionManager;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The primary is lost, and its standby takes over. */
class PromotionTest {

  private static final Terms DAY = Terms.lasting(Duration.ofDays(1));

  @Test
  void aSynchronousStandbyHasAllThatWasAcknowledgedUnderLoad() throws Exception {
    try (Pair pair = new Pair(true);
        Shop shop = Shop.impatient(pair.url(), Shop.source(pair.url()));
        Customers customers = new Customers(shop)) {
      String identity = pair.onPrimary.strings("select earmark.identity()").get(0);
      customers.awaitOrders(30);

      shop.decideAnOrderAnd(pair.primary::stopImmediately);
      pair.standby.promote();

      assertThat(Shop.inDoubt(pair.onStandby)).contains("earmark", "jdbc");
      customers.awaitOrders(30);
      customers.audit(pair.onStandby);
      assertThat(pair.onStandby.strings("select id from orders")).contains("decided");
      assertThat(pair.onStandby.strings("select earmark.identity()")).containsExactly(identity);
    }
  }

  /** It lasts as long as the limits on a silent connection. */
  @Test
  @Tag("soak")
  @EnabledIfSystemProperty(named = "earmark.soak", matches = "true")
  void theAdapterLeavesAPrimaryThatHangs() throws Exception {
    try (Pair pair = new Pair(true);
        Shop shop = new Shop(pair.url());
        Customers customers = new Customers(shop)) {
      customers.awaitOrders(30);

      pair.primary.freeze();
      pair.standby.promote();

      customers.awaitOrders(30);
      customers.audit(pair.onStandby);
    }
  }

  @Test
  void anAsynchronousStandbyLosesTheLatestPromisesAndItsBooksStillAgree() throws Exception {
    try (Pair pair = new Pair(false);
        Shop shop = new Shop(pair.url())) {
      Reservation five = Reservation.escrow(STOCK, "A", 5);
      LeaseHandle kept = Shop.insist(() -> shop.earmark.leases().grant(DAY.withId("kept"), five));
      shop.commit(shop.order("kept", 2, kept));
      pair.catchUp();
      pair.cut();

      shop.commit(shop.order("lost", 3, null));
      LeaseHandle lost = shop.earmark.leases().grant(DAY, five);
      shop.earmark.leases().release(kept);
      Request writeOff = Request.of(Change.take(STOCK, "A", 1)).withId("write-off");
      shop.earmark.submit(writeOff).orThrow();
      TransactionManager manager = Narayana.transactions();
      manager.begin();
      shop.stock.take("A", 4);
      pair.primary.stopImmediately();
      pair.standby.promote();
      Shop.insist(() -> shop.earmark.leases().standing(kept));

      assertThatThrownBy(manager::commit).isInstanceOf(RollbackException.class);
      assertThat(pair.onStandby.strings("select id from orders")).containsExactly("kept");
      assertThatThrownBy(() -> shop.commit(shop.order("refused", 1, lost)))
          .isInstanceOf(EarmarkException.class)
          .hasMessageContaining(lost.id().toString());
      assertThat(shop.earmark.leases().standing(kept).active()).isTrue();
      assertThat(shop.stock.read("A").held()).isEqualTo("3");
      assertThat(shop.earmark.submit(writeOff)).isInstanceOf(Outcome.Granted.class);
      shop.commit(shop.order("new", 3, kept));
      Shop.assertBalanced(pair.onStandby, 1);
    }
  }
}
