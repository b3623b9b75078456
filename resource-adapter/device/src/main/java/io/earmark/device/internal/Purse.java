package io.earmark.device.internal;

import io.earmark.Reservation;
import io.earmark.internal.wire.Protocol.Held;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A device's lease, and what is left of its reservations.
 *
 * <p>A doubt is left by a transaction whose outcome is not certain, and lasts until the next
 * refresh. It has a row as that may now be, so that nothing is guaranteed which depends on it. One
 * with no key stands for any row of its table.
 */
final class Purse {

  /**
   * A lease.
   *
   * @param millisLeft as the server said, which was after {@code asked}
   */
  record Lease(UUID id, long millisLeft, Uptime.Reading asked) {}

  /** The cells are those that are known. */
  record Doubt(String table, @Nullable String key, Map<String, @Nullable String> cells) {
    static Doubt whole(String table) {
      return new Doubt(table, null, Map.of());
    }
  }

  /** A top-up. */
  record Rule(String table, String column, String key, BigDecimal low, BigDecimal high) {}

  private final DeviceFile file;

  Purse(DeviceFile file) {
    this.file = file;
  }

  Optional<Lease> lease() {
    return file.setting("lease", Lease.class);
  }

  /** The hundredth allows for a clock that runs slow. */
  Optional<Duration> timeLeft(Uptime uptime, Duration margin) {
    return lease()
        .flatMap(
            lease ->
                uptime
                    .now()
                    .since(lease.asked())
                    .map(
                        spent ->
                            Duration.ofMillis(lease.millisLeft() - lease.millisLeft() / 100)
                                .minus(spent)
                                .minus(margin)))
        .filter(left -> left.compareTo(Duration.ZERO) > 0);
  }

  List<Held> all() {
    return file.records(Held.class, "select json from held order by number");
  }

  List<Held> on(RowId row) {
    return file.records(
        Held.class, "select json from held where tbl = ? and k = ?", row.table(), row.key());
  }

  /** A table's slots of both kinds. */
  List<Held> slots(String table) {
    return file.records(Held.class, "select json from held where tbl = ? and k is null", table);
  }

  Optional<Held> escrow(Rule rule) {
    return on(new RowId(rule.table(), rule.key())).stream()
        .filter(
            held -> held.kind() == Reservation.Kind.ESCROW && rule.column().equals(held.column()))
        .findAny();
  }

  /** The columns of a table that have a reservation of this kind in some row. */
  Set<String> columns(String table, Reservation.Kind kind) {
    return Set.copyOf(
        file.texts("select distinct col from held where tbl = ? and kind = ?", table, kind.name()));
  }

  Set<String> tables() {
    return Set.copyOf(file.texts("select distinct tbl from held"));
  }

  void put(Held held) {
    file.update(
        "merge into held values (?, ?, ?, ?, ?, ?)",
        held.number(),
        held.table(),
        held.key(),
        held.column(),
        held.kind().name(),
        Json.write(held));
  }

  void lower(Held held, BigDecimal take, BigDecimal add) {
    put(
        new Held(
            held.number(),
            held.kind(),
            held.table(),
            held.column(),
            held.key(),
            null,
            take.max(BigDecimal.ZERO),
            add.max(BigDecimal.ZERO),
            null));
  }

  void remove(int number) {
    file.update("delete from held where number = ?", number);
  }

  /** Forgets its lease. */
  void clear() {
    file.update("delete from held");
    file.update("delete from setting where name = 'lease'");
  }

  /** Takes what the server says. The cache must have been read since. */
  void replace(@Nullable Lease lease, List<Held> reservations) {
    clear();
    file.update("delete from doubt");
    if (lease != null) {
      file.set("lease", lease);
      reservations.forEach(this::put);
    }
  }

  List<Doubt> doubts(String table) {
    return file.records(Doubt.class, "select json from doubt where tbl = ?", table);
  }

  boolean hasDoubts() {
    return file.number("select 1 from doubt limit 1") > 0;
  }

  void doubt(Doubt doubt) {
    file.update("merge into doubt values (?, ?)", doubt.table(), Json.write(doubt));
  }

  List<Rule> rules() {
    return file.records(Rule.class, "select json from rule order by tbl, col, k");
  }

  void keep(Rule rule) {
    file.update(
        "merge into rule values (?, ?, ?, ?)",
        rule.table(),
        rule.column(),
        rule.key(),
        Json.write(rule));
  }

  void stopKeeping(Held held) {
    file.update(
        "delete from rule where tbl = ? and col = ? and k = ?",
        held.table(),
        held.column(),
        held.key());
  }

  void stopKeeping() {
    file.update("delete from rule");
  }
}
