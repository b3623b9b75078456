package io.earmark.mobile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Fate;
import io.earmark.internal.postgres.Queries;
import io.earmark.internal.postgres.TableModels;
import io.earmark.internal.postgres.admin.Programs;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.wire.Protocol;
import io.earmark.liberty.SalesOffice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LanguageTest {

  @RegisterExtension final Office office = new Office();

  private static Stream<String[]> table(String text) {
    return text.lines().map(line -> line.split(" +=> "));
  }

  @Test
  void aMistakeGivesItsLineItsColumnAndWhatWasExpected() {
    table(
            """
            commit                                            => Line 3, column 1: expected a value, but found "end".
            if n = 1 commit; end if;                          => Line 2, column 10: expected THEN, but found "commit".
            if n = 1 then commit; end;                        => Line 2, column 26: expected IF, but found ";".
            select price from product; commit;                => Line 2, column 14: expected INTO, but found "from".
            loop commit; end loop;                            => Line 2, column 1: expected a statement (SELECT,
            commit 'open;                                     => Line 2, column 8: expected a closing quote
            commit upper('a');                                => Line 2, column 8: expected COUNT, SUM, MIN, MAX, ROUND or COALESCE
            select name into t from product order by 1;       => Line 2, column 33: expected WHERE or ";", but found "order".
            m := 1; commit;                                   => Line 2, column 1: expected a variable that is declared, but found "m".
            select prize into n from product; commit;         => Line 2, column 8: expected a variable, or a column of product
            delete from prodcut; commit;                      => Line 2, column 13: There is no table public.prodcut.
            n := 'one'; commit;                               => Line 2, column 6: expected a value of type integer, but found text.
            delete from datebook where day = '31.1.'; commit; => Line 2, column 34: '31.1.' is not a date
            select code, count(*) into t, n from product;     => Line 2, column 8: expected column code within COUNT
            insert into datebook values (null); commit;       => Line 2, column 1: expected a value for each of 3 column(s), but found 1.
            update product set stock = 5; commit;             => Line 2, column 28: column stock is governed
            update product set code = 'x'; commit;            => Line 2, column 20: a program cannot change a primary key
            if n = 1 then commit; end if;                     => Line 1, column 35: expected COMMIT or ROLLBACK on every way""")
        .forEach(
            row ->
                assertThatThrownBy(
                        () ->
                            office
                                .admin
                                .programs()
                                .check(
                                    "procedure p is n integer; t text; begin\n"
                                        + row[0]
                                        + "\nend;"))
                    .hasMessageStartingWith("EM-219 " + row[1]));
  }

  @Test
  void theDeviceAndTheServerComeToTheSameValues() {
    List<String[]> rows =
        table(
                """
                commit 1 + 2 * 3, -(4 - 6), 7 / 2, round(2 / 3, 2), 0.1 + 0.2;                      => [7, 2, 3.5, 0.67, 0.3]
                commit (null = 1, null or true, null and false, not null, coalesce(null, 'b'));     => [null, true, false, null, b]
                commit 2 in (1, 2), 2 not in (1, null), 2 between 2 and 3, 'B' < 'a', 'a' || 1;     => [true, null, true, true, a1]
                commit date '2030-02-28' + 1, date '2030-01-01' < '2030-01-02', caller;             => [2030-03-01, true, ann]
                n := 1 / 0; commit n is not null or true;                                           => [true]
                n := 1 / 0; commit n;                                                               => Line 1: division by zero.
                n := 2.5; commit n;                                                                 => Line 1: '2.5' is not a whole number.
                n := 5; select stock into n from product where code = 'none'; commit n;             => [null]
                select count(*), sum(price), max(name) into n, x, t from product; commit n, x, t;   => [2, 57.49, Red thing]
                select count(passenger), min(passenger) into n, t from seat; commit n, t;           => [0, null]
                select count(*) into n from product where not (price > 20) and stock > 1; commit n; => [1]
                if n > 0 then commit 1; elsif n is null then commit 2; else commit 3; end if;       => [2]
                update product set price = 1.005 where code = 'RED'; commit;                        => Line 1: column price would have to round '1.005'.
                select price into n from train; update product set stock = n; commit;               => Line 1: column stock is governed, so its new value is its own plus or minus a number, as in stock = stock - 1.""")
            .toList();
    IntStream.range(0, rows.size())
        .forEach(
            i ->
                office.program(
                    "procedure p%d is n integer; x numeric; t text; begin %s end;"
                        .formatted(i, rows.get(i)[0])));
    office.program("procedure ids is a uuid := newid; begin commit a, a, newid; end;");
    Device device = office.device("ann");
    Stream.of("product", "seat", "train").forEach(table -> device.cache(table, List.of(), "true"));
    device.setOffline(true);

    for (int i = 0; i < rows.size(); i++) {
      Receipt own = device.submit(Call.of("p" + i));
      assertThat(own.reason() == null ? own.promised().toString() : own.reason())
          .isEqualTo(rows.get(i)[1]);
    }
    List<String> ids = device.submit(Call.of("ids")).promised();

    List<Receipt> receipts = Office.reconnect(device);
    assertThat(
            receipts.stream()
                .limit(rows.size())
                .map(one -> one.fate() == Fate.FAILED ? one.reason() : one.results().toString()))
        .containsExactlyElementsOf(rows.stream().map(row -> row[1]).toList());
    assertThat(receipts.get(rows.size()).results())
        .isEqualTo(ids)
        .endsWith(ids.get(2))
        .startsWith(ids.get(0), ids.get(0));
    assertThat(ids.get(2)).isNotEqualTo(ids.get(0));
    assertThatThrownBy(() -> device.submit(Call.of("place_order", "shop", "BLUE", "many", 1)))
        .hasMessage("EM-216 The argument amount of place_order: 'many' is not a whole number.");
  }

  @Test
  void spoiledProgramsAreRefusedWithAPlaceOrElseRunToAnEnd() {
    Mutations mutations = new Mutations(new Random(8));
    List<String> good =
        Stream.of("place_order", "book_seat", "make_appointment")
            .map(name -> SalesOffice.text("programs/" + name + ".sql").replaceFirst("--.*", ""))
            .toList();
    Map<String, TableModel> tables = new HashMap<>();
    Stream.of("product", "orders", "train", "seat", "datebook")
        .forEach(
            name ->
                tables.put(name, new TableModels(Queries.of(office.engine, false)).describe(name)));
    Set<String> sound = new LinkedHashSet<>();

    for (int i = 0; i < 20_000; i++) {
      String source = mutations.of(good.get(i % good.size()));
      try {
        Program.parse(source)
            .check(
                name ->
                    Optional.ofNullable(tables.get(name))
                        .orElseThrow(() -> new EarmarkException(ErrorCode.UNKNOWN_TABLE, "None.")));
        sound.add(source);
      } catch (EarmarkException e) {
        assertThat(e)
            .as(source)
            .hasMessageMatching("(?s)EM-219 (Line \\d+, column \\d+: |A program has at most).*");
      }
    }

    assertThat(sound).hasSizeGreaterThan(100);
    Device device = office.outWith("ann");
    Protocol server = office.as("ann", device.id());
    List<Protocol.Transaction> all = new ArrayList<>();
    for (String source :
        sound.stream()
            .filter(
                text ->
                    good.stream()
                        .anyMatch(one -> text.startsWith(one.substring(0, one.indexOf('(')))))
            .limit(100)
            .toList()) {
      Programs.Entry entry = office.admin.programs().add(source).stored();
      Map<String, String> byName =
          Map.of("wanted", entry.name().equals("book_seat") ? "IC-10" : "BLUE", "max_price", "100");
      List<String> arguments =
          entry.program().parameters().stream()
              .map(
                  one ->
                      byName.getOrDefault(one.name(), one.type() == Type.DATE ? "2030-01-01" : "1"))
              .toList();
      all.add(
          new Protocol.Transaction(
              UUID.randomUUID(),
              all.size() + 1,
              entry.name(),
              entry.version(),
              arguments,
              null,
              false,
              null,
              0));
    }
    assertThat(server.run(new Protocol.Batch(0, all)).answers())
        .extracting(Protocol.Answer::state)
        .contains(Protocol.State.COMMITTED, Protocol.State.ROLLED_BACK);
  }
}
