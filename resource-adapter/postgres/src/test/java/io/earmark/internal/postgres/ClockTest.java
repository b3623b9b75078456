package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.LeaseHandle;
import io.earmark.Range;
import io.earmark.RefusedException;
import io.earmark.Reservation;
import io.earmark.Subscription;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.outbox.EventStore;
import io.earmark.internal.store.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The database's clock goes back an hour, which here moves the stored times forward instead. */
class ClockTest {

  @RegisterExtension final Shop shop = new Shop();

  @Test
  void aLapsedLeaseWhoseUnitsWereSoldUnderASharedLockStaysEnded() throws SQLException {
    shop.stock("X", 5);
    LeaseHandle lease = shop.lease("agency", Reservation.escrow(Range.take(STOCK, "X", 5)));
    shop.engine.close();
    shop.lapse(lease);
    Connection guard = shop.open("select from earmark.owner for share");
    shop.engine = shop.server(Settings.DEFAULT);
    shop.engine.submit(Shop.take("X", 5)).orThrow();
    shop.engine.close();
    guard.rollback();

    shop.db.execute(
        """
        update earmark.owner set deadline = deadline + '1h', due = due + '1h';
        update earmark.promise set expires_at = expires_at + '1h'""");

    shop.engine = shop.server(Settings.DEFAULT);
    assertThatThrownBy(() -> shop.leases().renew(lease, Duration.ofHours(2)))
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("expired");
  }

  @Test
  void aTemporaryValueIsStillUndone() {
    shop.db.execute(
        "create table seat (id text primary key, taken boolean); insert into seat values ('4A', false)");
    LeaseHandle lease = shop.lease("x", Reservation.valueChange("seat.taken", "4A").showing(true));
    shop.db.execute("alter table seat add constraint stuck check (taken)");
    shop.leases().release(lease);

    shop.db.execute(
        "alter table seat drop constraint stuck; update earmark.row_claim set retry_at = retry_at + '1h'");
    purge();

    await().until(() -> shop.db.strings("select taken from seat").contains("f"));
  }

  @Test
  void aMultiversionTransactionIsStillTerminated() {
    Branch branch = new Library(shop, "many").start();
    Library.write(branch, "x", 1);
    shop.db.execute("alter table item add constraint stuck check (n = 0)");
    Shop.commit(branch);
    await().until(() -> shop.db.number("select count(failure) from earmark.mv_transaction") == 1);

    shop.db.execute(
        "alter table item drop constraint stuck; update earmark.mv_transaction set retry_at = retry_at + '1h'");
    purge();

    await().until(() -> shop.db.number("select sum(n) from item") == 1);
  }

  @Test
  void anEventIsStillDelivered() {
    Subscription mail = Subscription.named("mail");
    EventStore events = new PostgresEventStore(shop.db::dataSource, Settings.DEFAULT);
    events.attend(mail, true);
    shop.stock("X", 5);
    shop.leases().revoke(shop.lease("x", Reservation.escrow(Range.take(STOCK, "X", 1))), "sold");

    shop.db.execute("update earmark.event set due = due + '1h', changed_at = changed_at + '1h'");
    purge();

    assertThat(events.take(mail)).isPresent();
  }

  private void purge() {
    try (Session session = new PostgresStore(shop.db::dataSource, Settings.DEFAULT).open()) {
      session.purge();
    }
  }
}
