package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.testkit.Database;
import io.earmark.testkit.Postgres;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The set-up of docs/security.md, by its commands, with no superuser among the roles. */
class AccessTest {

  private static final String ODD = "'\"); drop table product; --$(x) %s ? \\";

  /** Every row and privilege that a command could change. */
  private static final String EVERYTHING =
      """
      select concat(c.relname, c.relacl, case when relkind = 'r' then query_to_xml('table ' || c.oid::regclass, true, true, '') end)
      from pg_class c where relnamespace in ('earmark'::regnamespace, 'public'::regnamespace) order by 1""";

  private final Database db = Postgres.shared().createDatabase();

  @BeforeEach
  void install() {
    db.execute(
        """
        create role %1$s_owner login; create role %1$s_run login; create role %1$s_watch login;
        alter database %1$s owner to %1$s_owner; set role %1$s_owner;
        create table product (code text primary key, name text, stock integer);
        create table page (id integer primary key, words text);
        insert into product values ('A', 'apple', 10)"""
            .formatted(db.name()));
    as("owner", "init").succeeds();
    as("owner", "column add product.stock --min 0").succeeds();
    as("owner", "access grant --run %s --observe %s".formatted(role("run"), role("watch")))
        .succeeds();
  }

  private String role(String level) {
    return db.name() + "_" + level;
  }

  /** In the line, a word ODD stands for that text. */
  private Run as(String level, String line) {
    String[] words =
        Stream.of(Run.words(line + " --format json"))
            .map(word -> word.replace("ODD", ODD))
            .toArray(String[]::new);
    return Run.of(
        Map.of("EARMARK_DB", db.url().replace("user=postgres", "user=" + role(level))),
        null,
        words);
  }

  private void defineOneOfEach() {
    as("owner", "table add product").succeeds();
    as("owner", "table add page --multiversion").succeeds();
    db.execute(
        """
        set role %s; create table book (id integer primary key, copies integer);
        select earmark.add_bi_state('book'); grant select on book to %s"""
            .formatted(role("owner"), role("watch")));
    as("owner", "constraint add room book --sum copies --max 9").succeeds();
    as("owner", "policy add anyone").succeeds();
    as("owner", "role add clerk --rule fail").succeeds();
    db.execute(
        "insert into earmark.program values ('idle', 1, 'procedure idle is begin commit; end;')");
  }

  private static Map<String, String> argumentsOfReaders(String quota, String lease, String tx) {
    Map<String, String> arguments =
        new HashMap<>(
            Map.of(
                "item list", "product.stock",
                "item show", "product.stock A",
                "item history", "product.stock A",
                "quota show", quota,
                "lease show", lease,
                "tx show", tx,
                "outbox show", "1",
                "program show", "idle",
                "policy show", "anyone",
                "role show", "clerk"));
    arguments.put("query", "`select * from book`");
    return arguments;
  }

  @Test
  void anObserverRunsEveryReadingCommandAndNoOther() {
    defineOneOfEach();
    String quota =
        as("run", "quota grant product.stock A --take 1 --for 1h --holder ann")
            .succeeds()
            .text("id");
    String lease =
        as("run", "lease grant --for 1h --holder bob --kind value-change product.name A")
            .succeeds()
            .text("id");
    as("run", "item adjust product.stock A --by -1").succeeds();
    String tx = as("watch", "item history product.stock A").each("tx").get(0);
    as("run", "lease revoke --yes " + as("run", "lease grant --for 1h --holder cy").text("id"))
        .succeeds();
    db.execute("select earmark.attend('mail', '{revoked}', true)");
    List<String> before = db.strings(EVERYTHING);
    String secret = db.strings("select secret from earmark.promise where holder = 'bob'").get(0);
    Map<String, String> arguments = argumentsOfReaders(quota, lease, tx);

    assertThat(
            UsageTest.commands()
                .map(String::strip)
                .filter(command -> Shop.onlyReads(Run.words(command))))
        .hasSizeGreaterThan(18)
        .allSatisfy(
            command ->
                assertThat(
                        as("watch", command + " " + arguments.getOrDefault(command, ""))
                            .succeeds()
                            .out())
                    .doesNotContain(secret));
    """
    init --retention 1d
    column add product.stock --min 0
    column remove product.stock
    table add product
    table remove page
    table remove book
    constraint remove room
    item adjust product.stock A --by 1 --lease LEASE
    quota grant product.stock A --take 1 --for 1h --holder me
    quota cancel QUOTA
    lease renew LEASE --for 2h
    lease revoke LEASE
    reservation cancel LEASE.1
    policy add mine
    role remove clerk
    outbox discard 1
    outbox unsubscribe mail
    access grant --run WATCH"""
        .replace("LEASE", lease)
        .replace("QUOTA", quota)
        .replace("WATCH", role("watch"))
        .lines()
        .forEach(line -> as("watch", line + " --yes").fails(1, "EM-406", "lacks a privilege"));

    assertThat(db.strings(EVERYTHING)).isEqualTo(before);
  }

  @Test
  void accessIsListedLoweredRepairedAndTakenAway() {
    as("owner", "table add product").succeeds();
    assertThat(as("watch", "access list").each("access"))
        .containsExactly("install", "run", "observe");
    as("run", "policy add mine").fails(1, "EM-406", "Only the role that installed");
    as("owner", "access grant --run nobody").fails(2, "EM-214", "create role nobody login");
    as("owner", "access grant --observe postgres").fails(2, "EM-206", "no grant can limit it");
    as("owner", "access grant --run a --observe a").fails(2, "not both");

    db.execute("revoke insert on earmark.lane from " + role("run"));
    as("run", "item adjust product.stock A --by 1")
        .fails(1, "EM-406", "table lane", "earmark access grant");
    assertThat(as("watch", "verify").fails(1, "fault(s)").each("problem"))
        .containsExactly("It lacks INSERT on table earmark.lane.");
    as("owner", "access grant").succeeds();
    as("run", "item adjust product.stock A --by 1").succeeds();

    as("owner", "access grant --observe " + role("run")).succeeds();
    as("run", "item adjust product.stock A --by 1").fails(1, "EM-406");
    as("owner", "access revoke " + role("run")).succeeds();
    assertThat(as("owner", "access revoke " + role("run")).text("outcome"))
        .isEqualTo("already_done");
    // PostgreSQL drops no role that still has a privilege.
    db.execute("drop role " + role("run"));
    as("watch", "verify").succeeds();
  }

  @Test
  void oddTextStaysTextInEveryCommand() {
    db.execute("insert into product values ($q$%s$q$, '', 10)".formatted(ODD));
    db.execute(as("owner", "access grant --print --observe ODD").succeeds().out());
    assertThat(as("watch", "access list").each("role")).contains(ODD);
    as("owner", "table add product").succeeds();
    as(
            "owner",
            "role add boss --rule `if holder '%s' then revoke`".formatted(ODD.replace("'", "''")))
        .succeeds();
    as("owner", "policy add odd --principal ODD --group ODD --role boss --kind escrow,shared-slot")
        .succeeds();
    as("owner", "policy add ODD").fails(2, "cannot name");
    as("owner", "column add ODD").fails(2, "is not a column's name");

    as("run", "lease grant --for 1h --holder ODD").fails(3, "EM-109");
    String lease =
        as(
                "run",
                "lease grant --for 1h --holder ODD --group ODD --id ODD --kind escrow product.stock ODD --take 10"
                    + " --and --kind shared-slot product --where `name = ?` --param ODD")
            .succeeds()
            .text("id");
    assertThat(as("watch", "lease list --holder ODD").each("id")).containsExactly(lease);
    assertThat(as("watch", "reservation list --on product.stock --key ODD").each("key"))
        .contains(ODD);
    as("run", "item adjust product.stock ODD --by -4 --id 2ODD --role boss --as ODD --group ODD")
        .succeeds();

    assertThat(as("watch", "item show product.stock ODD").text("stored")).isEqualTo("6");
    assertThat(as("watch", "item history product.stock ODD").each("request"))
        .containsExactly("2" + ODD);
    assertThat(as("watch", "outbox list --all --holder ODD").each("subject"))
        .containsExactly(lease);
    assertThat(as("watch", "outbox show 1").text("by")).startsWith(ODD + " in role boss");
    assertThat(as("watch", "policy show odd").text("principal")).isEqualTo(ODD);
    as("owner", "access revoke ODD").succeeds();
    as("watch", "verify").succeeds();
  }
}
