package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Office.APPLICATION;
import static io.earmark.internal.postgres.Office.INSTALLER;
import static io.earmark.internal.postgres.Office.OBSERVER;
import static io.earmark.internal.postgres.Office.RUNNER;
import static io.earmark.internal.postgres.Office.attempt;
import static io.earmark.internal.postgres.Office.session;
import static io.earmark.internal.postgres.Shop.assertFails;
import static io.earmark.internal.postgres.Shop.commit;
import static io.earmark.internal.postgres.Shop.run;
import static io.earmark.internal.postgres.Shop.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.earmark.Change;
import io.earmark.ErrorCode;
import io.earmark.LeaseHandle;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.internal.config.Settings;
import io.earmark.internal.engine.Branch;
import io.earmark.internal.postgres.admin.Access;
import io.earmark.internal.postgres.admin.Admin;
import io.earmark.internal.postgres.admin.Fault;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What each database role cannot do. The other suites show what the running one can. */
class PrivilegeTest {

  private static final String DENIED = "42501";
  private static final String REFUSED = "23514";
  private static final String TAKE_THE_SEAT = "update seat set buyer = 'me' where id = '4A'";
  private static final String TAKE_THE_STOCK = "update product set stock = 0 where code = 'A'";

  private static final String WRITABLE =
      """
      select relname from pg_class c where relnamespace = 'earmark'::regnamespace and case relkind
        when 'S' then has_sequence_privilege('%1$s', c.oid, 'usage, update')
        when 'r' then has_table_privilege('%1$s', c.oid, 'insert, delete, truncate, trigger')
        end or relkind in ('r', 'v') and relnamespace = 'earmark'::regnamespace
               and has_any_column_privilege('%1$s', c.oid, '%2$s')""";

  @RegisterExtension final Shop shop = Office.shop();

  private LeaseHandle seat() {
    return shop.lease("agency", Reservation.valueChange("seat.buyer", "4A"));
  }

  @Test
  void noRoleIsASuperuserAndTheSetUpVerifies() {
    assertThat(
            shop.db.strings(
                "select rolsuper or rolcreaterole or rolbypassrls from pg_roles where rolname like 'shop\\_%'"))
        .containsExactly("f", "f", "f", "f");
    assertThat(Office.faults(shop.db)).isEmpty();
  }

  @Test
  void anApplicationCanNeitherReadNorWriteEarmarksTablesAndAnObserverCannotWrite()
      throws SQLException {
    Connection application = session(APPLICATION, shop);
    Connection observer = session(OBSERVER, shop);
    List<String> tables =
        shop.db.strings(
            "select oid::regclass from pg_class where relnamespace = 'earmark'::regnamespace and relkind = 'r'");

    assertThat(tables).contains("earmark.claim", "earmark.lane", "earmark.access");
    for (String table : tables) {
      assertThat(attempt(application, "select from " + table)).as(table).isEqualTo(DENIED);
      for (String write :
          List.of("delete from %s", "truncate %s", "select from %s for share", "lock table %s")) {
        assertThat(attempt(application, write.formatted(table))).as(write, table).isEqualTo(DENIED);
        assertThat(attempt(observer, write.formatted(table))).as(write, table).isEqualTo(DENIED);
      }
    }
    assertThat(
            shop.db.strings(WRITABLE.formatted(APPLICATION, "select, insert, update, references")))
        .isEmpty();
    assertThat(shop.db.strings(WRITABLE.formatted(OBSERVER, "insert, update, references")))
        .isEmpty();
    assertThat(shop.db.strings(WRITABLE.formatted(RUNNER, "update"))).contains("claim", "rows_1");
  }

  @ParameterizedTest
  @ValueSource(strings = {APPLICATION, OBSERVER, RUNNER})
  void onlyTheInstallerCanSwitchAGuardOffOrDefineAnything(String role) throws SQLException {
    Connection session = session(role, shop);

    for (String sql :
        """
        alter table product disable trigger all
        alter table product disable trigger earmark_1_update
        drop trigger earmark_1_update on product
        create or replace trigger earmark_1_update before update on product for each row execute function suppress_redundant_updates_trigger()
        set session_replication_role = replica
        alter table seat detach partition seat_all
        drop function earmark.guard_1 cascade
        alter function earmark.guard_1 security invoker
        create function earmark.guard(integer) returns integer return 1
        create function public.format(text, integer) returns integer return 1
        create temp table mine (like product); create trigger t after insert on mine for each row execute function earmark.guard_1()
        select earmark.remove_column('product.stock')
        select earmark.remove_table('seat')
        select earmark.remove_multiversion('page')
        select earmark.set_access('shop_app', 'run')
        update earmark.governed_column set relation = null
        update earmark.guarded_table set relation = 'page'
        update earmark.mv_table set versions = null
        update earmark.installation set retention = '1s'
        delete from earmark.bound
        delete from earmark.policy
        delete from earmark.role_rule"""
            .lines()
            .toList()) {
      assertThat(attempt(session, sql)).as(sql).isEqualTo(DENIED);
    }
  }

  @Test
  void noSessionVariableIsAWayPastAGuard() throws SQLException {
    LeaseHandle lease = seat();
    shop.holding("A", 10);
    Library.table(shop.begin(), "page").update(1, Map.of("words", "second"));
    Connection application = session(APPLICATION, shop);
    String pretence =
        """
        set earmark.terminating = 'on'; set earmark.writing = '{%1$s,buyer}'; set earmark.noting = '{1,%1$s,x}';
        set earmark.tokens = '%1$s';"""
            .formatted(lease.id());

    assertThat(attempt(application, pretence + TAKE_THE_SEAT)).isEqualTo(REFUSED);
    assertThat(attempt(application, pretence + TAKE_THE_STOCK)).isEqualTo(REFUSED);
    assertThat(attempt(application, pretence + "delete from page")).isEqualTo("40001");
  }

  @Test
  void aGuardIgnoresTheWritersSearchPathAndTemporaryObjects() throws SQLException {
    seat();
    shop.holding("A", 10);
    shop.db.execute("create schema mine authorization shop_app");
    Connection application = session(APPLICATION, shop);
    run(
        application,
        """
        create function mine.never(numeric, numeric) returns boolean return false;
        create operator mine.< (leftarg = numeric, rightarg = numeric, function = mine.never);
        create function mine.clock_timestamp() returns timestamptz return 'infinity'::timestamptz;
        create domain pg_temp.timestamptz as pg_catalog.timestamptz check (false);
        create domain pg_temp.uuid as pg_catalog.uuid check (false);
        create domain pg_temp.text as pg_catalog.text check (false);
        create temp table pg_class (oid oid);
        set search_path = pg_temp, mine, pg_catalog, public;
        select earmark.own_items('{1}', '{A}'), earmark.bind(''), earmark.identity()""");
    application.commit();

    assertThat(attempt(application, TAKE_THE_STOCK)).isEqualTo(REFUSED);
    assertThat(attempt(application, TAKE_THE_SEAT)).isEqualTo(REFUSED);
    assertThat(attempt(application, "update product set stock = 11; update page set words = ''"))
        .isEqualTo("done");
  }

  @Test
  void aHoldersTokenIsWorthlessToAnotherTransactionAndToItsNextOne() throws SQLException {
    Branch holder = shop.using(seat());
    Connection own = session(APPLICATION, shop);
    holder.bind(own);
    String token;
    try (Statement statement = own.createStatement();
        ResultSet row = statement.executeQuery("show earmark.tokens")) {
      row.next();
      token = row.getString(1);
    }
    String replay = "select earmark.bind('%s'); %s".formatted(token, TAKE_THE_SEAT);

    assertThat(attempt(session(APPLICATION, shop), replay)).isEqualTo(REFUSED);
    assertThat(attempt(own, replay)).isEqualTo("done");
    assertThat(attempt(own, replay)).isEqualTo(REFUSED);
  }

  @Test
  void anObserverCannotReadTheSecretThatTokensAreMadeOf() throws SQLException {
    seat();
    shop.db.execute("grant select, update on seat to shop_watch");
    Connection observer = session(OBSERVER, shop);

    assertThat(attempt(observer, "select id, holder from earmark.promise")).isEqualTo("done");
    for (String sql :
        List.of(
            "select secret from earmark.promise",
            "select to_jsonb(p) from earmark.promise p",
            "select id from earmark.promise order by secret",
            "select earmark.bind('x'), earmark.speaks_for(id) from earmark.promise")) {
      assertThat(attempt(observer, sql)).as(sql).isEqualTo(DENIED);
    }
    assertThat(
            shop.db.strings(
                """
                select c.relname from pg_depend d join pg_rewrite r on r.oid = d.objid join pg_class c on c.oid = r.ev_class
                where d.refobjid = 'earmark.promise'::regclass"""))
        .as(
            "views, which have the installer's rights; this one reads only the table's column names")
        .containsExactly("own_grant_wanted");
  }

  @Test
  void historyGetsOnlyChangesThatWereReallyMade() throws SQLException {
    Connection application = session(APPLICATION, shop);
    run(
        application,
        """
        set earmark.noting = '{1,%s,mine}';
        update product set name = 'renamed';
        select earmark.shift_1('B', -3)"""
            .formatted(UUID.randomUUID()));
    application.commit();

    assertThat(shop.db.strings("select key || delta from earmark.version")).containsExactly("B-3");
    assertThat(shop.stored("B")).isEqualTo(7);
    assertThat(attempt(session(OBSERVER, shop), "select earmark.shift_1('B', -3)"))
        .isEqualTo(DENIED);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "insert on earmark.lane",
        "update on earmark.item",
        "select on earmark.installation",
        "execute on function earmark.claims_on_items"
      })
  void aMissingGrantIsNamedWithTheCommandThatMendsIt(String privilege) {
    shop.db.execute("revoke " + privilege + " from shop_run");

    assertFails(
        () -> shop.server(Settings.DEFAULT).submit(take("A", 1)),
        ErrorCode.DATABASE_ERROR,
        "lacks a privilege",
        privilege.substring(privilege.indexOf('.') + 1),
        "earmark access grant --run");

    try (Admin admin = Admin.connect(Office.as(INSTALLER, shop.db))) {
      assertThat(admin.access().faults())
          .extracting(Fault::kind)
          .containsExactly(Fault.Kind.GRANT_MISSING);
      admin.access().grant(Map.of(RUNNER, Access.Level.RUN));
    }
    commit(shop.holding("A", 1));
    shop.awaitStored("A", 9);
  }

  @Test
  void anApplicationThatLacksAPrivilegeIsNotToldToTakeTheAdapters() throws SQLException {
    Connection own = session(APPLICATION, shop);
    run(own, "insert into product values ('N', '', 5)");
    shop.db.execute("revoke update on product from shop_app");
    Branch branch = shop.begin();
    branch.bind(own);

    assertThatThrownBy(() -> branch.submit(take("N", 1)))
        .hasMessageContainingAll("permission denied for table product", "The application's role")
        .hasMessageNotContaining("--run");
  }

  @Test
  void verifyFindsEachPrivilegeThatWouldGetPastTheGuardsAndItsRemedyWorks() {
    shop.db.execute(
        """
        grant select on earmark.promise to shop_app; grant trigger on seat_all to shop_app;
        grant create on schema public to public; grant create on database %s to shop_app"""
            .formatted(shop.db.name()));
    List<Fault> faults = Office.faults(shop.db);

    assertThat(faults).hasSize(4).allMatch(fault -> fault.kind() == Fault.Kind.EXPOSED);
    for (Fault fault : faults) {
      shop.db.execute(
          fault
              .remedy()
              .replace("Run: ", "")
              .replace("earmark access grant", "select earmark.apply_access()"));
    }
    assertThat(Office.faults(shop.db)).isEmpty();
  }

  @Test
  void anotherRolesObjectInTheSchemaIsReportedAndNeverAdopted() {
    shop.db.execute(
        """
        create function earmark.shift_999() returns name language sql security definer return current_user;
        alter function earmark.shift_999 owner to shop_app; alter schema earmark owner to shop_app;
        grant usage, create on schema earmark to shop_install""");

    assertThatThrownBy(() -> shop.db.execute("select earmark.apply_access()"))
        .hasMessageContaining("earmark.shift_999 belongs to shop_app");
    assertThat(shop.db.strings("select earmark.shift_999()")).containsExactly("shop_app");
    assertThat(Office.faults(shop.db).toString())
        .contains("owns the function earmark.shift_999", "owns the schema earmark");
  }

  @Test
  void aGuardThatWasReplacedByAnotherOfItsNameIsFoundAndMended() {
    shop.db.execute(
        """
        create or replace trigger earmark_1_update after update on product for each row
        when (old.name <> new.name) execute function earmark.guard_1()""");

    assertThat(Office.faults(shop.db))
        .extracting(Fault::problem)
        .singleElement()
        .asString()
        .contains("earmark_1_update", "replaced");
    shop.db.execute("select earmark.add_column('product.stock', min => '0')");
    shop.assertStopped("update product set stock = -1", REFUSED);
  }

  @Test
  void aUsersTriggerRunsAsTheRunnerAndHoldsTerminationUpUntilThatMay() {
    shop.db.execute(
        """
        create table audit (who text);
        create function audit() returns trigger language plpgsql as $$ begin insert into audit values (current_user); return null; end $$;
        create trigger audit after update on product for each row execute function audit()""");

    commit(shop.holding("A", 1));

    await()
        .untilAsserted(
            () ->
                assertThat(Office.faults(shop.db))
                    .extracting(Fault::problem)
                    .singleElement()
                    .asString()
                    .contains("permission denied for table audit"));
    shop.db.execute("grant insert on audit to shop_run");
    shop.awaitStored("A", 9);
    assertThat(shop.db.strings("select who from audit")).containsExactly(RUNNER);
  }

  @Test
  void defaultPrivilegesDoNotOpenTheObjectsOfANewColumn() throws SQLException {
    shop.db.execute(
        """
        set role shop_install;
        alter default privileges grant all on tables to public;
        alter table product add sold integer default 0;
        select earmark.add_column('product.sold')""");

    assertThat(attempt(session(OBSERVER, shop), "update earmark.rows_2 set raw = 1"))
        .isEqualTo(DENIED);
    shop.engine.submit(Request.of(Change.add("product.sold", "A", 1))).orThrow();
    assertThat(Office.faults(shop.db)).isEmpty();
  }
}
