package io.earmark.mobile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.earmark.Change;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Key;
import io.earmark.LeaseHandle;
import io.earmark.Leases;
import io.earmark.Range;
import io.earmark.Request;
import io.earmark.Reservation;
import io.earmark.Reserved;
import io.earmark.Terms;
import io.earmark.device.Call;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Fate;
import io.earmark.device.Receipt.Level;
import io.earmark.liberty.SalesOffice;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random programs, reservations, rival writers and cuts: whatever was guaranteed commits on the
 * server with the results that were promised. {@code -Dmobile.seed=N} replays one seed.
 */
@Tag("soak")
class PromiseTest {

  private static final int PROGRAMS = 25;
  private static final int ROUNDS = 8;

  @RegisterExtension final Office office = new Office();

  private final Map<String, String> sources = new HashMap<>();
  private final Map<UUID, Call> calls = new HashMap<>();
  private final Deque<LeaseHandle> rivals = new ArrayDeque<>();
  private Random random;
  private boolean cutting;

  static LongStream seeds() {
    Long one = Long.getLong("mobile.seed");
    return one == null
        ? LongStream.rangeClosed(
            1, Long.getLong("mobile.seeds", Boolean.getBoolean("earmark.soak") ? 10 : 1))
        : LongStream.of(one);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void whateverWasGuaranteedInTimeCommitsWithThePromisedResults(long seed) {
    random = new Random(seed);
    install();
    List<Device> devices = Stream.of("ann", "bob").map(office::device).toList();
    office.wire =
        (call, arguments, result, answered) -> {
          if (cutting && random.nextInt(12) == 0) {
            rival();
          }
          if (cutting && random.nextInt(60) == 0) {
            throw Office.cut();
          }
        };
    for (int round = 0; round < ROUNDS; round++) {
      for (Device device : devices) {
        equip(device);
        cutting = true;
        for (int i = 0; i < 30; i++) {
          device.setOffline(i > 10 || random.nextInt(6) > 0);
          submit(device);
        }
        cutting = false;
        IntStream.range(0, 10).forEach(unused -> rival());
        IntStream.rangeClosed(1, 3).forEach(this::strip);
      }
    }

    List<Receipt> receipts =
        devices.stream().flatMap(device -> Office.reconnect(device).stream()).toList();
    receipts.forEach(this::check);
    Map<String, Long> counts =
        receipts.stream()
            .collect(
                Collectors.groupingBy(
                    one -> one.level() + (one.certain() ? "!" : ""),
                    TreeMap::new,
                    Collectors.counting()));
    System.out.println("Seed " + seed + ": " + counts);
    assertThat(receipts).filteredOn(Receipt::certain).hasSizeGreaterThan(5);
    office.assertSound();
  }

  private void check(Receipt receipt) {
    String story = receipt + "\n" + calls.get(receipt.id()) + "\n" + sources.get(receipt.program());
    assertThat(receipt.fate()).as(story).isIn(Fate.COMMITTED, Fate.ROLLED_BACK, Fate.FAILED);
    assertThat(receipt.certain() || receipt.level() != Level.FULL).as(story).isTrue();
    if (receipt.certain()) {
      assertThat(receipt.fate()).as(story).isEqualTo(Fate.COMMITTED);
      assertThat(receipt.results()).as(story).isEqualTo(receipt.promised());
    } else if (receipt.level() != null
        && receipt.fate() != Fate.FAILED
        && calls.get(receipt.id()).samePath()
        && !sources.get(receipt.program()).contains("exception")) {
      assertThat(receipt.results().get(0))
          .as("the same way: " + story)
          .isEqualTo(receipt.promised().get(0));
      assertThat(receipt.level() != Level.READ || receipt.results().equals(receipt.promised()))
          .as("the same reads: " + story)
          .isTrue();
    }
  }

  private void install() {
    office.db.execute(
        """
        create table item (id integer primary key, price integer not null, tag integer, stock integer not null);
        create table entry (day integer, hour integer, item integer references item, n integer check (n >= 0), code text unique,
                            primary key (day, hour));
        create table log (id uuid primary key, item integer references item, v smallint not null);
        insert into item select n, n, n, 30 from generate_series(1, 4) n;
        insert into entry select d, h, null, d from generate_series(1, 3) d, generate_series(1, 3) h where d <> h;
        select earmark.add_column('item.stock', min => '0', max => '60');
        select earmark.add_table(name) from unnest('{item, entry, log}'::text[]) name""");
    Stream.of("item", "entry", "log")
        .forEach(table -> SalesOffice.share(office.admin, table, null, "*"));
    for (int i = 0; i < PROGRAMS; i++) {
      sources.put("p" + i, new Author(random).program("p" + i, i % 2 == 0));
      office.program(sources.get("p" + i));
    }
  }

  private int key() {
    return 1 + random.nextInt(3);
  }

  private void equip(Device device) {
    device.setOffline(false);
    device.sync();
    for (int id = 1; id <= 3; id++) {
      plainly("insert into item values (%1$d, 1, %1$d, 0)".formatted(id));
      Request delivery = Request.of(Change.add("item.stock", id, 20));
      unlessRefused(() -> office.engine.submit(delivery));
    }
    if (random.nextBoolean()) {
      device.release();
    }
    device.lease(Office.DAY);
    if (random.nextInt(3) == 0) {
      device.cache(random.nextBoolean() ? "item" : "entry", List.of(), "true");
    }
    int id = key();
    for (int i = 0; i < 4; i++) {
      int row = random.nextInt(4) == 0 ? key() : id;
      unlessRefused(() -> device.reserve(reservation(row), reservation(row), reservation(row)));
    }
  }

  private Reservation reservation(int id) {
    String column = random.nextBoolean() ? "item.price" : "item.tag";
    return switch (random.nextInt(14)) {
      case 0, 1, 2 ->
          Reservation.escrow(Range.of("item.stock", id, 1 + random.nextInt(12), random.nextInt(8)));
      case 3, 4 -> Reservation.valueUse(column, id);
      case 5, 6 -> Reservation.valueChange(column, id);
      case 7 -> Reservation.sharedValueChange(column, id);
      case 8, 9 -> Reservation.slot("entry", "day = ?", id);
      case 10, 11 -> Reservation.sharedSlot("log", "v >= 0");
      case 12 ->
          List.of(
                  Reservation.slot("entry", "day = ? and n < 3", id),
                  Reservation.slot("item", "tag = ?", id),
                  Reservation.sharedSlot("entry", "day = ?", id))
              .get(random.nextInt(3));
      default ->
          random.nextBoolean()
              ? Reservation.valueChange("entry.n", Key.of(id, key()))
              : Reservation.valueUse("entry.n", Key.of(id, key()));
    };
  }

  private void submit(Device device) {
    int favourite =
        device.reservations().stream()
            .map(Reserved::key)
            .filter(Objects::nonNull)
            .findFirst()
            .map(key -> key.charAt(0) - '0')
            .orElse(1);
    Call call =
        Call.of(
            "p" + random.nextInt(PROGRAMS),
            random.nextInt(5) == 0 ? key() : favourite,
            key(),
            random.nextInt(5));
    call = random.nextInt(10) == 0 ? call.firstPossible() : call;
    calls.put(device.submit(call).id(), call);
  }

  /** Plain SQL, a take, or a lease of its own. */
  private void rival() {
    int id = key();
    String entry = " where day = " + id + " and hour = " + key();
    List<String> statements =
        List.of(
            "update item set price = " + random.nextInt(6) + " where id = " + id,
            "update item set tag = " + key() + " where id = " + id,
            "update entry set n = " + random.nextInt(5) + entry,
            "update entry set code = 'k" + key() + "'" + entry,
            "delete from entry" + entry,
            "insert into entry values (%d, %d, null, %d)".formatted(id, key(), key()),
            "delete from log where item = %1$d; delete from item where id = %1$d".formatted(id),
            "insert into item values (%1$d, 1, %1$d, 30)".formatted(id));
    int choice = random.nextInt(statements.size() + 3);
    if (choice < statements.size()) {
      plainly(statements.get(choice));
    } else if (choice == statements.size()) {
      Leases leases = office.leasesOf("rival");
      if (rivals.size() == 2) {
        leases.release(rivals.remove());
      }
      unlessRefused(() -> rivals.add(leases.grant(Terms.lasting(Office.DAY), reservation(id))));
    } else {
      unlessRefused(
          () ->
              office.engine.submit(
                  Request.of(
                      random.nextBoolean()
                          ? Change.takeUpTo("item.stock", id, BigDecimal.valueOf(60))
                          : Change.add("item.stock", id, 20))));
    }
  }

  /** Leaves of an item no more than is reserved: the row itself goes, or else its free stock. */
  private void strip(int id) {
    plainly(
        "delete from log where item = %1$d; delete from entry where item = %1$d; delete from item where id = %1$d"
            .formatted(id));
    unlessRefused(
        () ->
            office.engine.submit(
                Request.of(Change.takeUpTo("item.stock", id, BigDecimal.valueOf(60)))));
  }

  private void plainly(String sql) {
    Throwable refusal = catchThrowable(() -> office.db.execute(sql));
    assertThat(refusal == null || refusal.getMessage().matches("(?s).*(EM-104|violates).*"))
        .as("%s", refusal)
        .isTrue();
  }

  private static void unlessRefused(Runnable attempt) {
    try {
      attempt.run();
    } catch (EarmarkException e) {
      assertThat(e.code().isRefusal() || e.code() == ErrorCode.UNKNOWN_KEY).as("%s", e).isTrue();
    }
  }
}
