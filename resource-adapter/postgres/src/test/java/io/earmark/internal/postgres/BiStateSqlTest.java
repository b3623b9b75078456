package io.earmark.internal.postgres;

import static io.earmark.internal.postgres.Shop.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.bistate.PossibleRow;
import io.earmark.bistate.Span;
import io.earmark.internal.engine.Branch;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The subset of SQL on bi-state tables: its types, its edges, and what is outside it. */
class BiStateSqlTest {

  @RegisterExtension final Shop shop = Doubts.library();
  private final Doubts doubts = new Doubts(shop);

  @Test
  void whatIsOutsideTheSubsetIsRefusedByName() {
    Map.ofEntries(
            Map.entry("select * from book left join shelf on true", "an outer join"),
            Map.entry("select * from book join shelf using (id)", "USING"),
            Map.entry("select now() + interval '1' day", "day after a value"),
            Map.entry("select isbn isnull from book", "isnull after a value"),
            Map.entry("select * from book limit 1", "LIMIT"),
            Map.entry("select * from book for update", "FOR UPDATE"),
            Map.entry("with x as (select 1) select * from x", "WITH"),
            Map.entry("select sum(id) over () from book", "a window function"),
            Map.entry("select count(*) filter (where true) from book", "FILTER"),
            Map.entry(
                "select * from book where id in (select id from shelf)", "a subquery outside FROM"),
            Map.entry("select * from book where exists (select 1)", "EXISTS"),
            Map.entry("select pg_sleep(1)", "the function pg_sleep"),
            Map.entry("select 'x'::regclass", "the type regclass"),
            Map.entry("select * from book where isbn ~ 'a'", "the operator ~"),
            Map.entry("select distinct on (id) id from book", "DISTINCT ON"),
            Map.entry("select id from book except all select 1", "EXCEPT ALL"),
            Map.entry("select * from (select count(*) from book) x", "grouping in a subquery"),
            Map.entry("select id from book order by copies", "ORDER BY anything but"),
            Map.entry("select * from generate_series(1, 2)", "a function in FROM"),
            Map.entry("select isbn, count(*) from book", "isbn must be in GROUP BY"),
            Map.entry("select id from book, shelf", "more than one column is named id"),
            Map.entry(
                "select titel from book",
                "At character 8 of the statement: there is no column titel"),
            Map.entry("select 1; drop table book", "expected the end, not drop"),
            Map.entry("delete from book", "expected SELECT"),
            Map.entry("select isbn + 1 from book", "operator does not exist"),
            Map.entry("select 1 / (id - 1) from book", "division by zero"),
            Map.entry("select ?", "one value for each ?"),
            Map.entry("select " + "(".repeat(5000), "nests more than 100"),
            Map.entry("select 1" + " + 1".repeat(5000), "nests more than 100"),
            Map.entry("select 1" + " union select 1".repeat(5000), "more than 64"))
        .forEach(
            (sql, words) ->
                assertFails(() -> doubts.possible(sql), ErrorCode.BAD_STATEMENT, words));
    Map.of(
            "insert into shelf values (9) on conflict do nothing", "ON CONFLICT",
            "delete from book returning id", "RETURNING",
            "delete from book using shelf", "USING",
            "update book set copies = 1 from shelf", "UPDATE with FROM",
            "update book set copies = sum(id)", "an aggregate cannot stand here",
            "insert into shelf (id, id) values (1, 1)", "given twice",
            "insert into shelf values (1, 2, 3)", "3 values for 2 columns",
            "truncate book", "not truncate")
        .forEach(
            (sql, words) ->
                assertFails(() -> doubts.alone().execute(sql), ErrorCode.BAD_STATEMENT, words));
    assertFails(
        () -> doubts.possible("select * from earmark.owner"),
        ErrorCode.UNKNOWN_TABLE,
        "only book, shelf");
  }

  @Test
  void mangledStatementsRunOrAreRefusedClearly() {
    Random random = new Random(9);
    doubts.define(new RandomStatements(random).rules().tables().formatted(""), "team", "member");
    doubts.prepared("update member set pay = 1");
    RandomStatements draw = new RandomStatements(random);
    int ran = 0;
    for (int i = 0; i < 400; i++) {
      List<String> words = new ArrayList<>(List.of(draw.query().split("(?<=\\W)|(?=\\W)", -1)));
      words.set(random.nextInt(words.size()), words.get(random.nextInt(words.size())));
      try {
        doubts.possible(String.join("", words));
        ran++;
      } catch (EarmarkException e) {
        assertThat(e.code())
            .as("%s: %s", String.join("", words), e)
            .isIn(ErrorCode.BAD_STATEMENT, ErrorCode.UNKNOWN_TABLE);
      }
    }
    assertThat(ran).isBetween(40, 360);
  }

  @Test
  void expressionsMeanWhatTheyDoInPostgres() {
    for (String expression :
        List.of(
            "-2 * 3 + 7 % 4 - -1",
            "not id = 2 is null or id between 0 and 1 + 1 and isbn not like 'b%'",
            "'x' || id + 1 || isbn",
            "case when id in (1, 2) then upper(isbn) end",
            "coalesce(nullif(copies, 10), greatest(id, 4))",
            "cast(copies as numeric(5, 1)) / 4",
            "date '2030-01-31' + 1 is distinct from null",
            "left(replace('it''s \\ ?', 's', isbn), 8)")) {
      String select = "select (" + expression + ")::text from book where id = 1";

      assertThat(doubts.possible(select)).as(expression).isEqualTo(shop.db.strings(select));
    }
  }

  @Test
  void valuesOfEveryKindSurviveTheirTimeInDoubt() {
    doubts.define(
        """
        reset role; create schema "odd one" authorization shop_install; set role shop_install;
        create type mood as enum ('GLAD', 'SAD'); create domain short as varchar(3) not null;
        create table "odd one"."T?" (
          "the key" text, day date, r int generated always as (length("the key") * 2) stored, n serial, code short default 'abc',
          price numeric(6, 2), at timestamptz, id uuid, mood mood, bytes bytea, doc jsonb check (not doc ? 'bad'), list int[],
          "select" boolean, primary key ("the key", day))""",
        "\"odd one\".\"T?\"");
    String table = "\"odd one\".\"T?\"";
    String key = "a,\"b\" \\ 'c' {?} %s ü\n";
    Instant at = Instant.parse("2030-01-02T03:04:05.678Z");
    UUID id = new UUID(1, 2);
    Branch branch = doubts.open();
    Doubts.in(branch)
        .execute(
            "insert into "
                + table
                + " values (?, ?, default, default, default, ? / 3, ?, ?, ?, ?, ?, '{1,NULL}', ?)",
            key,
            LocalDate.of(2030, 1, 2),
            BigDecimal.TEN,
            at,
            id,
            "SAD",
            new byte[] {0, -1},
            "{\"a\": null}",
            null);
    Shop.prepare(branch);
    doubts
        .alone()
        .execute(
            "update "
                + table
                + " set \"the key\" = \"the key\" || 'x' where \"the key\" = ? and mood = 'SAD' and id = ?",
            key,
            id);

    PossibleRow row = doubts.alone().possible("select * from " + table).rows().get(0);
    doubts.decide(branch, true);

    assertThat(row.get("at", OffsetDateTime.class).toInstant()).isEqualTo(at);
    assertThat(row.values())
        .containsExactly(
            key + "x",
            LocalDate.of(2030, 1, 2),
            2 * key.length() + 2,
            1,
            "abc",
            new BigDecimal("3.33"),
            row.get("at"),
            id,
            "SAD",
            new byte[] {0, -1},
            "{\"a\": null}",
            "{1,NULL}",
            null);
    assertThat(doubts.alone().unique("select * from " + table).rows().get(0).values())
        .containsExactlyElementsOf(row.values());
    doubts.broken("update " + table + " set code = 'abcd'", "too long");
    doubts.broken("update " + table + " set price = 1e4", "overflow");
    doubts.broken("update " + table + " set doc = '{\"bad\": 1}'", "doc_check");
    assertFails(
        () -> doubts.alone().execute("update " + table + " set r = 1"),
        ErrorCode.BAD_STATEMENT,
        "generated");
    doubts.alone().execute("delete from " + table);
    assertThat(shop.db.number("select count(*) from " + table)).isZero();
  }

  @Test
  void aggregatesKeepTheirTypesAndARowGivesItsValuesAsAsked() {
    doubts.prepared("update book set copies = 3 where id = 1");

    PossibleRow row =
        doubts
            .alone()
            .ranges(
                "select shelf, sum(copies) / 4 as quarter, avg(copies * 1.0::float8), min(isbn) from book where shelf = 1 group by shelf")
            .rows()
            .get(0);

    String mean = "select avg(case id when 1 then 16777216 else 1 end::real) from book";
    assertThat(doubts.alone().unique(mean).rows().get(0).get("avg")).isEqualTo(16_777_218 / 3.0);
    assertThat(row.columns()).containsExactly("shelf", "quarter", "avg", "min");
    assertThat(row.values())
        .containsExactly(1, new Span<>(3L, 5L), new Span<>(6.5, 10.0), new Span<>("a", "a"));
    assertThat(row.span("quarter", Integer.class)).isEqualTo(new Span<>(3, 5));
    assertThat(row.get("shelf", Long.class)).isOne();
    assertFails(() -> row.span("avg", Integer.class), ErrorCode.BAD_VALUE, "avg");
    assertFails(() -> row.get("sum"), ErrorCode.UNKNOWN_COLUMN, "quarter");
  }

  @Test
  void aStatementChangesUpToItsLimitOfRows() {
    shop.db.execute("insert into shelf select generate_series(3, 10001)");

    assertFails(
        () -> doubts.alone().execute("update shelf set room = 'x'"),
        ErrorCode.BAD_STATEMENT,
        "at most 10000 rows");
    Branch doubt = doubts.prepared("update shelf set room = 'x' where id > 1");
    assertThat(doubts.possible("select count(*) from shelf where room = 'x' order by 1"))
        .containsExactly("0 if not T1", "10000 if T1");
    assertThat(doubts.alone().certain("select id from shelf").rows()).hasSize(10_001);
    doubts.decide(doubt, true);

    assertThat(shop.db.number("select count(*) from shelf where room = 'x'")).isEqualTo(10_000);
    doubts.prepared(
        "insert into book (id, isbn, shelf) select id + 3, id, id from shelf where id > 1");
    assertThat(doubts.broken("delete from shelf where id > 1", "a row of book refers"))
        .containsExactly("T2");
  }
}
