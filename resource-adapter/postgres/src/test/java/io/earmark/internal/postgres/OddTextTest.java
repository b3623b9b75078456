package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.HOUR;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.EarmarkEvent;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Outcome;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Subscription;
import io.earmark.change.ChangeSet;
import io.earmark.change.ChangeSets;
import io.earmark.change.Offer;
import io.earmark.change.Reconciliation;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.escrow.Shell;
import io.earmark.internal.outbox.EventStore;
import io.earmark.multiversion.VersionedTable;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Names, keys and values stay text, whether they hold quotes, SQL, or a word that Earmark's own
 * statements use.
 */
class OddTextTest {

  private static final String SQL = "'\"); drop table product; --";
  private static final String SIGNS = "-$$ $1 ? %s %I \\' {a,b} /* @ é";

  @RegisterExtension final Shop shop = Office.shop();

  @AfterEach
  void nothingElseHasChanged() {
    assertThat(shop.db.strings("select code || stock from product order by 1"))
        .containsExactly("A10", "B10");
    await().untilAsserted(() -> assertThat(Office.faults(shop.db)).isEmpty());
  }

  private static String quoted(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  private static String literal(String text) {
    return "'" + text.replace("'", "''") + "'";
  }

  /** A table with one row, in which every name and text is made of the same odd text. */
  private record Odd(String text, String table, Key key) {
    String column(String suffix) {
      return quoted(text + suffix);
    }

    String cell(String suffix) {
      return table + "." + column(suffix);
    }
  }

  /** Its key is the columns 1 and 2, its number is 3, and its text has the odd name as it is. */
  private Odd create(String text) {
    String name = quoted(text);
    Odd odd = new Odd(text, name + "." + name, Key.of(text, 1));
    shop.db.execute(
        """
        create schema %1$s authorization shop_install; set role shop_install;
        create table %2$s (%3$s text, %4$s integer, %5$s integer check (%5$s <= 99), %1$s text unique default %6$s,
                           primary key (%3$s, %4$s));
        insert into %2$s values (%6$s, 1, 10, 'free');
        grant usage on schema %1$s to shop_app; grant select, insert, update, delete on %2$s to shop_app"""
            .formatted(
                name, odd.table, odd.column("1"), odd.column("2"), odd.column("3"), literal(text)));
    return odd;
  }

  private void install(String call, String name) {
    shop.db.execute("set role shop_install; select earmark." + call.formatted(literal(name)));
  }

  private void awaitRows(Odd odd, String... rows) {
    String query =
        "select concat_ws('|', %s, %s, %s) from %s order by %s"
            .formatted(
                odd.column("1"), odd.column("3"), odd.column(""), odd.table, odd.column("2"));
    await().untilAsserted(() -> assertThat(shop.db.strings(query)).containsExactly(rows));
  }

  @ParameterizedTest
  @ValueSource(strings = {SQL, SIGNS, "r"})
  void inEscrowQuotasAndChangeSets(String text) throws SQLException {
    Odd odd = create(text);
    String column = odd.cell("3");
    install("add_column(%s, min => '0')", column);

    Branch buyer =
        shop.using(shop.quotas().grant(HOUR.heldBy(text), Range.take(column, odd.key, 4)));
    Request take = Request.of(Change.take(column, odd.key, 3)).withId(text);
    buyer.submit(take).orThrow();
    shop.assertStopped("delete from " + odd.table, "23514", "EM-104");
    commit(buyer);
    assertThat(shop.engine.submit(take)).isInstanceOf(Outcome.AlreadyDone.class);
    awaitRows(odd, text + "|7|free");

    Connection own = Office.session(Office.APPLICATION, shop);
    Branch teller = shop.begin();
    ChangeSets sets =
        Bank.sets(
            teller,
            Offer.of(
                Offer.table(odd.table)
                    .writable(text)
                    .reconcilable(text + "3")
                    .insertable(text + "1", text + "2")));
    ChangeSet changes =
        ChangeSet.withId("set " + text)
            .update(
                sets.read(own, odd.table, odd.key).orElseThrow(), Map.of(text, text, text + "3", 6))
            .insert(odd.table, Map.of(text + "1", text, text + "2", 2, text + "3", 5, text, "new"));
    assertThat(sets.submit(own, changes)).isInstanceOf(Reconciliation.Accepted.class);
    teller.bind(own);
    teller
        .submit(Request.of(Change.take(column, Key.of(text, 2), 1)).withId("own " + text))
        .orThrow();
    commit(teller);
    own.commit();

    awaitRows(odd, text + "|6|" + text, text + "|4|new");
    assertThat(shop.db.strings("select request_id from earmark.version"))
        .contains(text, "own " + text);
  }

  @ParameterizedTest
  @ValueSource(strings = {SQL, SIGNS, "r"})
  void inReservationsPredicatesAndEvents(String text) throws SQLException {
    Odd odd = create(text);
    install("add_table(%s)", odd.table);
    String predicate = "%1$s = ? and %1$s in (%2$s, 'x')".formatted(odd.column("1"), literal(text));
    Reservation slot = Reservation.slot(odd.table, predicate, text).showing(odd.column(""), text);

    LeaseHandle lease = shop.lease(text, slot);
    awaitRows(odd, text + "|10|" + text);
    shop.assertStopped("delete from " + odd.table, "23514", "of " + text + " has a slot");
    assertFails(
        () -> shop.lease("rival", Reservation.valueChange(odd.cell("3"), odd.key)),
        ErrorCode.CONFLICT,
        text);
    shop.leases().revoke(lease, text);
    awaitRows(odd, text + "|10|free");

    EventStore events =
        new PostgresEventStore(() -> Office.as(Office.RUNNER, shop.db), Settings.DEFAULT);
    events.attend(Subscription.named("mail"), true);
    assertThat(events.take(Subscription.named("mail")).orElseThrow())
        .extracting(EarmarkEvent::holder, EarmarkEvent::reason)
        .containsExactly(text, text);

    Branch holder =
        shop.using(shop.lease(text, Reservation.valueChange(odd.cell(""), odd.key).showing(text)));
    Connection own = Office.session(Office.APPLICATION, shop);
    holder.bind(own);
    Shop.run(own, "update %s set %s = 'sold'".formatted(odd.table, odd.column("")));
    commit(holder);
    own.commit();
    awaitRows(odd, text + "|10|sold");
  }

  @ParameterizedTest
  @ValueSource(strings = {SQL, SIGNS, "r", "t", "v", "w", "k1", "child", "found"})
  void inMultiversionTables(String text) {
    Odd odd = create(text);
    shop.db.execute(
        "set role shop_install; create table note (id int primary key, %1$s text references %2$s (%1$s))"
            .formatted(odd.column(""), odd.table));
    install("add_multiversion(%s)", odd.table);

    Branch writer = shop.begin();
    VersionedTable table = Library.table(writer, odd.table);
    table.insert(Map.of(text + "1", text, text + "2", 2, text + "3", 1));
    table.insert(Map.of(text + "1", text, text + "2", 3, text, "gone"));
    table.delete(Key.of(text, 3));
    assertFails(() -> table.update(odd.key, Map.of(text, text)), ErrorCode.CONSTRAINT);
    assertFails(() -> table.update(odd.key, Map.of(text + "3", 100)), ErrorCode.CONSTRAINT);
    table.update(odd.key, Map.of(text, "was " + text));
    shop.assertStopped("delete from " + odd.table, "40001", "EM-104");
    commit(writer);

    awaitRows(odd, text + "|10|was " + text, text + "|1|" + text);
    shop.db.execute("insert into note values (1, %s)".formatted(literal(text)));
    assertFails(
        () -> Library.table(shop.engine, odd.table).delete(Key.of(text, 2)), ErrorCode.CONSTRAINT);
  }

  @Test
  void inTheCommandsThatMessagesSuggest() {
    shop.db.execute(
        "create table \"it's\" (id text primary key, n integer); insert into \"it's\" values ('-$(x)', 1)");
    String column = "\"it's\".n";

    assertFails(
        () -> shop.engine.read(column, Key.of("a")),
        ErrorCode.UNKNOWN_COLUMN,
        "column add " + Shell.word(column) + " --min");
    assertFails(
        () -> shop.lease("ann", Reservation.valueUse(column, "-$(x)")),
        ErrorCode.NO_GUARDS,
        "table add " + Shell.word("\"it's\""));
    shop.db.execute("select earmark.add_column(%s, min => '0')".formatted(literal(column)));
    shop.assertStopped("update \"it's\" set n = -1", "23514", Shell.showItem(column, "-$(x)"));
  }
}
