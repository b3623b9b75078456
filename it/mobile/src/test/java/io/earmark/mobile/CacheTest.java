package io.earmark.mobile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Reservation;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Device.View;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Verdict;
import io.earmark.device.internal.LocalDevice;
import io.earmark.internal.wire.Protocol;
import io.earmark.liberty.SalesOffice;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CacheTest {

  @RegisterExtension final Office office = new Office();

  private void products(int count) {
    office.db.execute(
        "insert into product select 'P' || n, 'thing', 1, 1, 10 from generate_series(1, "
            + count
            + ") n");
  }

  private static List<Object> codes(Device device, String predicate) {
    return device.rows(View.COMMITTED, "product", predicate).stream()
        .map(row -> row.get("code"))
        .toList();
  }

  private static Call order(String code) {
    return Call.of("place_order", "shop", code, 1, 50);
  }

  @Test
  void aRefreshBringsOnlyWhatHasChanged() {
    products(3000);
    Device device = office.device("ann");
    device.cache("product", List.of("price"), "price < ?", 5);
    device.lease(Office.DAY);
    device.reserve(Reservation.valueUse("product.price", "P1"));
    List<String> rows = new ArrayList<>();
    AtomicInteger hashes = new AtomicInteger();
    office.wire =
        (call, arguments, result, answered) -> {
          if (result instanceof Protocol.Rows fetched) {
            fetched.changed().forEach(row -> rows.add(row.key()));
          } else if (result instanceof Protocol.Listing listing) {
            listing
                .chunks()
                .forEach(
                    chunk -> hashes.addAndGet(chunk.hashes() == null ? 0 : chunk.hashes().size()));
          }
        };
    office.db.execute("update product set name = 'not cached'");
    device.sync();
    assertThat(rows).isEmpty();
    assertThat(hashes).hasValue(0);

    office.db.execute(
        "update product set price = 2 where code in ('P7', 'RED'); delete from product where code = 'P2000'");
    device.sync();

    assertThat(rows).containsExactlyInAnyOrder("P7", "RED");
    assertThat(hashes.get()).isLessThan(1000);
    assertThat(codes(device, "price = 2")).containsExactlyInAnyOrder("P7", "RED");
    assertThat(device.rows(View.COMMITTED, "product", "true"))
        .hasSize(3000)
        .allMatch(row -> row.keySet().equals(Set.of("code", "price")));
  }

  @Test
  void theLeastUsedRowsGoAndNeverOneThatIsReservedOrQueuedFor() {
    products(5);
    Device device = office.device("ann", "ann", new LocalDevice.Options(3, Duration.ZERO, null));
    device.lease(Office.DAY);
    device.reserve(Reservation.valueUse("product.price", "BLUE"));
    for (String code : List.of("P1", "P2")) {
      assertThat(codes(device, "code = '" + code + "'")).isEmpty();
    }
    device.sync();
    device.setOffline(true);
    assertThat(device.submit(order("P1")).verdict()).isEqualTo(Verdict.TENTATIVE_COMMIT);
    assertThat(device.submit(order("P3")).verdict()).isEqualTo(Verdict.UNKNOWN);
    office.wire =
        (call, arguments, result, answered) -> {
          if (call.equals("run")) {
            throw Office.cut();
          }
        };
    assertThatThrownBy(() -> Office.reconnect(device)).hasMessageStartingWith("EM-401");
    assertThat(device.rows(View.TENTATIVE, "orders", "true")).hasSize(1);
    assertThat(codes(device, "code = 'P1'")).hasSize(1);

    office.wire = (call, arguments, result, answered) -> {};
    device.sync();

    assertThat(codes(device, "true")).containsExactlyInAnyOrder("BLUE", "P1", "P3");
    assertThat(device.rows(View.COMMITTED, "orders", "true")).hasSize(1);
  }

  @Test
  void aChoiceThatDoesNotFitIsNotTakenForComplete() {
    products(20);
    office.program(
        "procedure total is n integer; begin select count(*) into n from product; commit n; end;");
    Device small = office.device("ann", "small", new LocalDevice.Options(10, Duration.ZERO, null));
    Device large = office.device("ann");
    for (Device device : List.of(small, large)) {
      device.cache("product", List.of(), "true");
      device.setOffline(true);
    }

    assertThat(codes(small, "true")).hasSize(10);
    assertThat(small.submit(Call.of("total")).verdict()).isEqualTo(Verdict.UNKNOWN);
    assertThat(large.submit(Call.of("total")).promised()).containsExactly("22");
  }

  @Test
  void everyTypeAndOddNamesAndTextMakeTheRoundTrip() {
    office.db.execute(
        """
        create type mood as enum ('sad', 'ok'); create schema "Odd one"; grant usage on schema "Odd one" to office_app, office_run;
        create table "Odd one"."order" (k timestamptz, "a,b" char(4), n bigint, u uuid, d date, t time, s timestamp, m mood, b boolean,
                                         x varchar(30), primary key ("a,b", k));
        grant all on "Odd one"."order" to office_app; revoke trigger on "Odd one"."order" from office_app;
        select earmark.add_table('"Odd one"."order"')""");
    String table = "\"Odd one\".\"order\"";
    SalesOffice.share(office.admin, table, null, "*");
    office.program(
        """
        procedure put(at timestamptz, words text) is got text; begin
          insert into "Odd one"."order" values (at, '%, ', 9007199254740993, newid, date '2030-01-31' + 1, '09:30', '2030-01-31 09:30', 'ok', true, words);
          select k || "a,b" || n || d || t || s || m || b || x into got from "Odd one"."order" where k = at and m = 'ok' and b and t < '10:00';
          commit got;
        end;""");
    Device device =
        office.outWith(
            "ann", Reservation.slot(table, "k >= ?", Instant.parse("2030-01-01T00:00:00Z")));

    Receipt receipt =
        device.submit(Call.of("put", "2030-06-01T12:00+02:00", "'; drop --\"\\{,}\uD83D\uDE00"));
    Map<String, Object> own = device.rows(View.COMMITTED, table, "true").get(0);

    assertThat(receipt.gaps()).isEmpty();
    assertThat(receipt.promised())
        .containsExactly(
            "2030-06-01T10:00:00Z%,90071992547409932030-02-0109:302030-01-31T09:30oktrue'; drop --\"\\{,}\uD83D\uDE00");
    assertThat(Office.reconnect(device).get(0).results()).isEqualTo(receipt.promised());
    assertThat(device.rows(View.COMMITTED, table, "true")).containsExactly(own);
  }

  @Test
  void aFileThatIsInUseOrDamagedIsNamed() throws IOException {
    Files.writeString(office.files.resolve("bad.mv.db"), "not a database ".repeat(1000));

    assertThatThrownBy(() -> office.device("bad"))
        .hasMessageStartingWith("EM-406")
        .hasMessageContaining("bad");
    assertThat(Files.readString(office.files.resolve("bad.mv.db"))).startsWith("not a database");
    office.device("ann");
    assertThatThrownBy(() -> office.device("ann")).hasMessageStartingWith("EM-403");
  }
}
