package io.earmark.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.earmark.LeaseHandle;
import io.earmark.Reservation;
import io.earmark.Standing;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Tables;
import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the schema withstands of a server's settings, clock and past. */
class SurroundingsTest {

  @RegisterExtension final Shop shop = Office.shop();

  @Test
  void aDefinitionIsFlushedWhereTheDefaultIsNot() {
    Database db = Postgres.shared().createDatabase();
    db.execute(
        """
        alter database %s set synchronous_commit = off;
        create table seen (setting text);
        create function at_ddl() returns event_trigger language plpgsql as $$
          begin insert into public.seen values ('init ' || current_setting('synchronous_commit')); end $$;
        create function at_commit() returns trigger language plpgsql as $$
          begin insert into public.seen values ('command ' || current_setting('synchronous_commit')); return null; end $$;
        create event trigger at_ddl on ddl_command_end when tag in ('CREATE SCHEMA') execute function at_ddl()"""
            .formatted(db.name()));

    Schema.install(db.dataSource());
    db.execute(
        "create constraint trigger at_commit after update on earmark.installation initially deferred for each row execute function at_commit()");
    try (Admin admin = Admin.connect(db.dataSource())) {
      admin.installation().setRetention(Duration.ofDays(1));
    }

    assertThat(db.strings("select setting from seen")).containsExactly("init on", "command on");
  }

  /** As after a restore into another cluster. It repeats until the next id is really its own. */
  @Test
  void aFirstClaimRaisesTheGateEvenIfItsTransactionIdHasBeenUsedBefore() {
    long before = shop.db.number("select gate from earmark.governed_column");

    shop.db.execute(
        """
        do $$ begin
          for attempt in 1..1000 loop
            update earmark.governed_column set gate_writer = (pg_current_xact_id()::text::bigint + 1)::text::xid8;
            commit;
            if pg_current_xact_id() = (select gate_writer from earmark.governed_column) then
              update earmark.item set claimed = true where column_id = 1;
              return;
            end if;
          end loop;
        end $$""");

    assertThat(shop.db.number("select gate from earmark.governed_column")).isEqualTo(before + 1);
  }

  @Test
  void aLeaseThatAGuardHasEndedCountsNowhereThoughTheClockGoesBack() {
    LeaseHandle lease = shop.lease("agency", Reservation.valueChange("seat.buyer", "4A"));
    String counts = "select earmark.counts_against(id, account) from earmark.promise";
    assertThat(shop.db.strings(counts)).containsExactly("t");

    shop.db.execute("insert into earmark.lapse values ('%s')".formatted(lease.id()));

    assertThat(shop.db.strings(counts)).containsExactly("f");
    assertThat(shop.leases().standing(lease).state()).isEqualTo(Standing.State.EXPIRED);
    try (Admin admin = Admin.connect(Office.as(Office.OBSERVER, shop.db))) {
      assertThat(admin.tables().list()).extracting(Tables.Entry::reservations).containsOnly(0L);
    }
    shop.db.execute("update seat set buyer = 'me'");
  }

  @Test
  void aPreparedStatementThatAPoolerHasLostNamesTheSetting() throws SQLException {
    Connection session = Office.session(Office.RUNNER, shop);

    SQLException lost =
        catchThrowableOfType(SQLException.class, () -> Shop.run(session, "execute s_1"));

    assertThat(SqlErrors.translate(lost)).hasMessageContainingAll("EM-406", "prepareThreshold=0");
  }
}
